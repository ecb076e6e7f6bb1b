using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.NumPy;

/// <summary>One NumPy array, in versions 1 to 3 of the format. Pickled objects are never read.</summary>
internal static partial class NpyReader
{
    private const int MaxHeaderBytes = 1 << 16;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static bool HasSignature(ByteSource file) => file.Head(Magic.Length).AsSpan().SequenceEqual(Magic);

    public static Recording Read(ByteSource file, ReadOptions options) =>
        new ArrayRecording(
            file.Path,
            "npy",
            new Dictionary<string, Variable> { ["X"] = ReadArray(file, 0, file.Length) },
            options
        ).Read(file);

    public static Variable ReadArray(ByteSource bytes, long start, long end)
    {
        var lead = bytes.Read(start, 12);
        if (!lead.AsSpan().StartsWith(Magic) || lead[6] is < 1 or > 3)
        {
            throw bytes.Damaged("an array does not begin as NumPy's do");
        }

        var (before, length) =
            lead[6] == 1
                ? (10, BinaryPrimitives.ReadUInt16LittleEndian(lead.AsSpan(8)))
                : (12, BinaryPrimitives.ReadUInt32LittleEndian(lead.AsSpan(8)));
        Limits.Check(bytes.Path, length, MaxHeaderBytes, "bytes in an array's header");
        var header = Encoding.UTF8.GetString(bytes.Read(start + before, length));
        if (
            ShapeEntry().Match(header) is not { Success: true } shapeEntry
            || OrderEntry().Match(header) is not { Success: true } order
        )
        {
            throw bytes.Damaged("an array's header gives no shape");
        }

        var shape = shapeEntry
            .Groups[1]
            .Captures.Select(size => long.Parse(size.ValueSpan, CultureInfo.InvariantCulture))
            .ToList();
        var type = TypeEntry().Match(header).Groups;
        var size = type[3].Length > 0 ? int.Parse(type[3].ValueSpan, CultureInfo.InvariantCulture) : 0;
        var (offset, bigEndian) = (start + before + length, type[1].Value == ">");
        return (type[2].Value, size) switch
        {
            ("i", 1 or 2 or 4 or 8) => Numbers(NumberKind.Signed),
            ("u" or "b", 1 or 2 or 4 or 8) => Numbers(NumberKind.Unsigned),
            ("f", 2 or 4 or 8 or 12 or 16) => Numbers(NumberKind.Float),
            ("U", _) => Texts(size * 4, text => new UTF32Encoding(bigEndian, false).GetString(text)),
            ("S", _) => Texts(size, text => TextFile.Decode(text.AsSpan().TrimEnd((byte)0))),
            ("O", _) => new UnreadVariable(
                "pickled Python objects, which are never loaded; save it with .astype(str) or .astype(float)"
            ),
            ("c", _) => new UnreadVariable("complex numbers"),
            _ => new UnreadVariable("neither plain numbers nor text"),
        };

        Variable Numbers(NumberKind kind)
        {
            CheckLength(size);
            return new NumberVariable(
                StoredArray.Packed(
                    bytes,
                    offset,
                    new NumberType(kind, size, bigEndian),
                    shape,
                    order.Groups[1].Value == "True"
                )
            );
        }

        Variable Texts(int width, Func<byte[], string> decode)
        {
            var count = CheckLength(width);
            Limits.Check(bytes.Path, count, Limits.MaxElements, "labels in an array");
            var cells = Enumerable
                .Range(0, (int)count)
                .Select(at => bytes.Read(offset + ((long)at * width), width));
            return new TextVariable([.. cells.Select(cell => decode(cell).TrimEnd('\0').Trim())]);
        }

        double CheckLength(int width)
        {
            var count = shape.Aggregate(1.0, (product, axis) => product * axis);
            return offset + (count * width) <= end
                ? count
                : throw new InputException(
                    bytes.Path,
                    $"The file is cut short: an array of {string.Join(" x ", shape)} does not fit in it."
                );
        }
    }

    [GeneratedRegex("""['"]shape['"]\s*:\s*\(\s*(?:([0-9]{1,18})L?\s*(?:,\s*|(?=\)))){0,32}\)""")]
    private static partial Regex ShapeEntry();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderEntry();

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])([0-9]{0,7})['"]""")]
    private static partial Regex TypeEntry();
}
