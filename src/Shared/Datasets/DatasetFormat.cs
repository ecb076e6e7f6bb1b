using System.Buffers.Binary;
using System.Text.Json;
using System.Text.Json.Serialization;
using EegSearch.Shared.Input;

namespace EegSearch.Shared.Datasets;

/// <summary>
/// The dataset container, little-endian: "EEGSDATA" and a 32-bit version, padded to 64 bytes; float32 microvolts as
/// segments x channels x samples; the table as JSON; the JSON's length in 64 bits. The table comes last so that
/// recordings can be streamed in, and the signals are aligned so that they can be mapped.
/// </summary>
public static partial class DatasetFormat
{
    /// <summary>The version of a container with one set of signals.</summary>
    public const int Version = 1;

    /// <summary>
    /// Version 2 follows each segment with its <see cref="SignalVersion"/>s. It is written only where there
    /// are some.
    /// </summary>
    internal const int NewestVersion = 2;

    public const int HeaderBytes = 64;
    public const int MaxTableBytes = 256 << 20;

    private static ReadOnlySpan<byte> Magic => "EEGSDATA"u8;

    /// <summary>Reads and checks the table of a container, given a way to read a range of its bytes.</summary>
    public static async Task<DatasetTable> ReadTableAsync(
        string source,
        long length,
        Func<long, int, Task<byte[]>> read
    )
    {
        if (
            length < HeaderBytes + sizeof(long)
            || await read(0, HeaderBytes) is var header && !header.AsSpan().StartsWith(Magic)
        )
        {
            throw new InputException(source, "This is not an EegSearch dataset.");
        }

        var version = BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(Magic.Length));
        if (version > NewestVersion)
        {
            throw new InputException(
                source,
                $"The dataset has format version {version}, and this release reads {NewestVersion}. Upgrade EegSearch."
            );
        }

        var tableBytes = BinaryPrimitives.ReadInt64LittleEndian(
            await read(length - sizeof(long), sizeof(long))
        );
        var signalBytes = length - HeaderBytes - sizeof(long) - tableBytes;
        var table =
            tableBytes is > 0 and <= MaxTableBytes && signalBytes >= 0
                ? Parse(await read(HeaderBytes + signalBytes, (int)tableBytes))
                : null;
        return table is not null && Fits(table, signalBytes)
            ? table
            : throw new InputException(
                source,
                "The dataset is damaged: its table does not describe its signals. Prepare it again."
            );
    }

    internal static byte[] Header(bool hasVersions)
    {
        var header = new byte[HeaderBytes];
        Magic.CopyTo(header);
        BinaryPrimitives.WriteUInt32LittleEndian(
            header.AsSpan(Magic.Length),
            (uint)(hasVersions ? NewestVersion : Version)
        );
        return header;
    }

    /// <summary>The table and its length.</summary>
    internal static byte[] Footer(DatasetTable table)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(table, DatasetJson.Default.DatasetTable);
        Span<byte> length = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(length, json.Length);
        return [.. json, .. length];
    }

    private static DatasetTable? Parse(byte[] json)
    {
        try
        {
            return JsonSerializer.Deserialize(json, DatasetJson.Default.DatasetTable);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static bool Fits(DatasetTable table, long signalBytes) =>
        table is { Rate: > 0, Samples: > 0, Channels.Count: > 0, Classes.Count: > 0 }
        && (long)table.Channels.Count * table.Samples <= int.MaxValue / sizeof(float)
        && table.Copies <= SignalVersion.MaxVersions + 1
        && table.Versions?.Any(version => version is null) != true
        && (uint)table.TrainingSegments <= table.Segments.Count
        && (long)table.Channels.Count * table.Samples * sizeof(float) * table.Segments.Count * table.Copies
            == signalBytes
        && table.Channels.Concat(table.Classes).All(name => name is not null)
        && table.Segments.All(segment =>
            segment is not null && segment.Label >= 0 && segment.Label < table.Classes.Count
        )
        && table.Provenance?.Fits(table.Segments.Count) != false;
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(DatasetTable))]
internal sealed partial class DatasetJson : JsonSerializerContext;
