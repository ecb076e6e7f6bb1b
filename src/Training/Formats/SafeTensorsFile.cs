using System.Buffers;
using System.Buffers.Binary;
using System.Text.Json;
using EegSearch.Shared.Input;

namespace EegSearch.Training.Formats;

/// <summary>
/// The safetensors format: the length of a JSON header, the header, and the arrays end to end. It holds no code.
/// </summary>
internal sealed class SafeTensorsFile(Dictionary<string, string> metadata, NamedArrays arrays)
{
    private const string MetadataKey = "__metadata__";
    private const string KindKey = "eegsearch";
    private const string VersionKey = "version";

    public NamedArrays Arrays => arrays;

    /// <summary>Writes a file that says which kind of ours it is, and in which version.</summary>
    public static byte[] Write(
        string kind,
        int version,
        Dictionary<string, string> metadata,
        IEnumerable<NamedArray> arrays
    )
    {
        // The widest numbers come first, so that every array is aligned.
        var ordered = arrays.OrderByDescending(array => NamedArray.SizeOf(array.Type)).ToList();
        var header = Header(new(metadata) { [KindKey] = kind, [VersionKey] = $"{version}" }, ordered);
        var position = sizeof(long) + ((header.Length + 7) / 8 * 8);
        var file = new byte[position + ordered.Sum(array => array.Bytes.Length)];
        file.AsSpan(0, position).Fill((byte)' ');
        BinaryPrimitives.WriteInt64LittleEndian(file, position - sizeof(long));
        header.CopyTo(file.AsSpan(sizeof(long)));
        foreach (var array in ordered)
        {
            array.Bytes.CopyTo(file.AsMemory(position));
            position += array.Bytes.Length;
        }

        return file;
    }

    /// <exception cref="InputException">It is damaged, of another kind, or newer than <paramref name="version"/>.</exception>
    public static SafeTensorsFile Read(ReadOnlyMemory<byte> bytes, string source, string kind, int version)
    {
        var (metadata, arrays) = (new Dictionary<string, string>(), new Dictionary<string, NamedArray>());
        try
        {
            var length = checked((int)BinaryPrimitives.ReadInt64LittleEndian(bytes.Span));
            foreach (var entry in JsonElement.Parse(bytes.Span.Slice(sizeof(long), length)).EnumerateObject())
            {
                if (entry.Name == MetadataKey)
                {
                    metadata = entry
                        .Value.EnumerateObject()
                        .ToDictionary(item => item.Name, item => item.Value.GetString() ?? string.Empty);
                }
                else
                {
                    arrays.Add(entry.Name, ReadArray(entry, bytes[(sizeof(long) + length)..]));
                }
            }
        }
        catch (Exception fault) when (IsMalformed(fault))
        {
            throw new InputException(
                source,
                $"This is not a whole safetensors file. Copy or export the {kind} again."
            );
        }

        if (
            metadata.GetValueOrDefault(KindKey) != kind
            || !int.TryParse(metadata.GetValueOrDefault(VersionKey), out var found)
        )
        {
            throw new InputException(source, $"This safetensors file is not an EegSearch {kind}.");
        }

        return found <= version
            ? new SafeTensorsFile(metadata, new NamedArrays(arrays.Values, source))
            : throw new InputException(
                source,
                $"This {kind} has format version {found}, and this release reads {version}. Upgrade EegSearch."
            );
    }

    /// <summary>Whether parsing threw this because of what it was given.</summary>
    public static bool IsMalformed(Exception fault) =>
        fault
            is JsonException
                or ArgumentException
                or InvalidOperationException
                or KeyNotFoundException
                or FormatException
                or OverflowException
                or IndexOutOfRangeException
                or InvalidCastException;

    public string Text(string key) => TextOrNull(key) ?? throw arrays.Damaged($"it has no '{key}'");

    public string? TextOrNull(string key) => metadata.GetValueOrDefault(key);

    private static NamedArray ReadArray(JsonProperty entry, ReadOnlyMemory<byte> data)
    {
        var type = entry.Value.GetProperty("dtype").GetString() ?? string.Empty;
        int[] shape =
        [
            .. entry.Value.GetProperty("shape").EnumerateArray().Select(length => length.GetInt32()),
        ];
        var offsets = entry.Value.GetProperty("data_offsets");
        var bytes = data[offsets[0].GetInt32()..offsets[1].GetInt32()];
        var size = NamedArray.SizeOf(type);
        return size == 0 || shape.Aggregate((double)size, (total, length) => total * length) == bytes.Length
            ? new NamedArray(entry.Name, type, shape, bytes)
            : throw new FormatException("An array's shape and bytes disagree.");
    }

    private static ReadOnlySpan<byte> Header(Dictionary<string, string> metadata, List<NamedArray> arrays)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using var writer = new Utf8JsonWriter(buffer);
        writer.WriteStartObject();
        writer.WriteStartObject(MetadataKey);
        foreach (var (key, text) in metadata)
        {
            writer.WriteString(key, text);
        }

        writer.WriteEndObject();
        var position = 0;
        foreach (var array in arrays)
        {
            writer.WriteStartObject(array.Name);
            writer.WriteString("dtype", array.Type);
            WriteNumbers(writer, "shape", array.Shape);
            WriteNumbers(writer, "data_offsets", [position, position += array.Bytes.Length]);
            writer.WriteEndObject();
        }

        writer.WriteEndObject();
        writer.Flush();
        return buffer.WrittenSpan;
    }

    private static void WriteNumbers(Utf8JsonWriter writer, string name, IReadOnlyList<int> numbers)
    {
        writer.WriteStartArray(name);
        foreach (var number in numbers)
        {
            writer.WriteNumberValue(number);
        }

        writer.WriteEndArray();
    }
}
