using System.IO.Compression;
using System.Text;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Matlab;

/// <summary>
/// Level 5 MAT-files, which MATLAB writes for -v6 and -v7. Arrays of numbers are located, not loaded.
/// </summary>
internal sealed class Mat5Parser(OpenFiles files, bool bigEndian)
{
    private const int Matrix = 14;
    private const int Compressed = 15;
    private const int TagBytes = 8;
    private const uint ComplexFlag = 0x800;

    private readonly NumberType _word = new(NumberKind.Unsigned, 4, bigEndian);
    private int _values;

    private enum ArrayClass
    {
        Cell = 1,
        Struct = 2,
        Object = 3,
        Char = 4,
        Double = 6,
        UInt64 = 15,
        Opaque = 17,
    }

    public Dictionary<string, Variable> ReadVariables()
    {
        var variables = new Dictionary<string, Variable>();
        for (long position = MatFile.HeaderBytes; position + TagBytes <= files.Main.Length; )
        {
            var element = Next(files.Main, ref position, files.Main.Length);
            if (
                (element.Type == Compressed ? Unpack(element) : element) is { Type: Matrix } matrix
                && ReadMatrix(matrix, 0) is ({ Length: > 0 } name, var value)
            )
            {
                variables[name] = value;
            }
        }

        return variables;
    }

    private Element Next(ByteSource bytes, ref long position, long end)
    {
        Span<byte> tag = stackalloc byte[TagBytes];
        bytes.Read(position, tag);
        var (type, size) = ((uint)_word.Read(tag), (long)_word.Read(tag[4..]));

        // Up to four bytes of data share the tag's own eight.
        var small = type > ushort.MaxValue;
        var element = small
            ? new Element(bytes, (int)(type & 0xFFFF), position + 4, type >> 16)
            : new Element(bytes, (int)type, position + TagBytes, size);
        var paddedSize = type == Compressed ? size : (size + 7) / 8 * 8;
        position += TagBytes + (small ? 0 : paddedSize);
        bytes.Require(element.Offset, element.Size);
        return element.End <= end && (!small || element.Size <= 4)
            ? element
            : throw bytes.Damaged("a value is larger than what holds it");
    }

    private Element Unpack(Element packed)
    {
        var (scratch, start) = (files.Scratch, files.Scratch.Length);
        using var unpacking = new ZLibStream(
            packed.Bytes.StreamAt(packed.Offset),
            CompressionMode.Decompress,
            leaveOpen: true
        );
        scratch.Append(unpacking, TagBytes);
        var size = _word.Read(scratch.Read(start + 4, 4));
        Limits.Check(files.Path, size, packed.Size * Limits.MaxCompressionRatio, "bytes when unpacked");

        // Asking for one extra byte makes the decompressor verify its checksum.
        scratch.Append(unpacking, (long)size + 1);
        return Next(scratch, ref start, scratch.Length);
    }

    private (string Name, Variable Value) ReadMatrix(Element matrix, int depth)
    {
        Limits.Check(files.Path, depth, Limits.MaxNesting, "levels of cells and structs");
        Limits.Check(files.Path, ++_values, Limits.MaxElements, "values");
        if (matrix.Size == 0)
        {
            return (string.Empty, new CellVariable([]));
        }

        var position = matrix.Offset;
        Element Part() => Next(matrix.Bytes, ref position, matrix.End);
        var flags = (uint)Numbers(Part()).FirstOrDefault();
        var kind = (ArrayClass)(flags & 0xFF);
        if (kind == ArrayClass.Opaque)
        {
            return (Text(Part()), MatFile.Opaque);
        }

        long[] shape = [.. Numbers(Part()).Take(Limits.MaxNesting).Select(length => (long)length)];
        var name = Text(Part());
        var count = shape.Aggregate(1.0, (product, length) => product * length);
        if (shape.Length == 0 || shape.Any(length => length < 0))
        {
            throw matrix.Bytes.Damaged("an array has no shape");
        }

        return (
            name,
            kind switch
            {
                _ when MatFile.IgnoredFields.Contains(name) => MatFile.Skipped,
                _ when (flags & ComplexFlag) != 0 => new UnreadVariable("complex numbers"),
                ArrayClass.Cell => new CellVariable([
                    .. Enumerable.Range(0, Checked(count)).Select(_ => ReadMatrix(Part(), depth + 1).Value),
                ]),
                ArrayClass.Struct => ReadStruct(),
                ArrayClass.Object when Part() is { } => ReadStruct(),
                ArrayClass.Char => count == 0 ? new TextVariable([]) : MatFile.Lines(Text(Part()), shape[0]),
                >= ArrayClass.Double and <= ArrayClass.UInt64 => count == 0
                    ? new CellVariable([])
                    : ReadNumbers(Part(), shape, count),
                _ => new UnreadVariable("a sparse matrix or a function"),
            }
        );

        StructVariable ReadStruct()
        {
            var width = (int)Numbers(Part()).FirstOrDefault();
            var names = Part();
            var fields = matrix
                .Bytes.Read(names.Offset, names.Size)
                .Chunk(Math.Max(1, width))
                .Select(field => Edf.EdfHeader.Text(field, 0, field.Length))
                .ToList();
            var items = new List<IReadOnlyDictionary<string, Variable>>();
            for (var left = fields.Count > 0 ? Checked(count) : 0; left > 0; left--)
            {
                var item = new Dictionary<string, Variable>();
                foreach (var field in fields)
                {
                    var value = Part();
                    item[field] = MatFile.IgnoredFields.Contains(field)
                        ? MatFile.Skipped
                        : ReadMatrix(value, depth + 1).Value;
                }

                items.Add(item);
            }

            return new StructVariable(items);
        }

        // Each child takes at least one tag, which bounds how many children fit in the matrix.
        int Checked(double children) =>
            children * TagBytes <= matrix.Size
                ? (int)children
                : throw matrix.Bytes.Damaged("an array has more cells than room");
    }

    // MATLAB stores numbers in the narrowest type that holds them, whatever their class.
    private NumberVariable ReadNumbers(Element data, long[] shape, double count) =>
        count * TypeOf(data).Size <= data.Size
            ? new NumberVariable(
                StoredArray.Packed(data.Bytes, data.Offset, TypeOf(data), shape, columnMajor: true)
            )
            : throw data.Bytes.Damaged("an array has fewer numbers than its shape needs");

    private double[] Numbers(Element data) =>
        StoredArray
            .Packed(data.Bytes, data.Offset, TypeOf(data), [data.Size / TypeOf(data).Size], columnMajor: true)
            .ToDoubles();

    private string Text(Element data)
    {
        var bytes = data.Bytes.Read(data.Offset, data.Size);
        return data.Type switch
        {
            3 or 4 or 17 => (bigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode).GetString(bytes),
            5 or 6 or 18 => new UTF32Encoding(bigEndian, false).GetString(bytes),
            16 => Encoding.UTF8.GetString(bytes),
            _ => Encoding.Latin1.GetString(bytes),
        };
    }

    private NumberType TypeOf(Element data) =>
        data.Type switch
        {
            >= 1 and <= 6 => new NumberType(
                data.Type % 2 == 1 ? NumberKind.Signed : NumberKind.Unsigned,
                1 << ((data.Type - 1) / 2),
                bigEndian
            ),
            7 => new NumberType(NumberKind.Float, 4, bigEndian),
            9 => new NumberType(NumberKind.Float, 8, bigEndian),
            12 => new NumberType(NumberKind.Signed, 8, bigEndian),
            13 => new NumberType(NumberKind.Unsigned, 8, bigEndian),
            _ => throw new InputException(
                files.Path,
                $"The file is damaged: it has type {data.Type} where numbers should be."
            ),
        };

    private sealed record Element(ByteSource Bytes, int Type, long Offset, long Size)
    {
        public long End => Offset + Size;
    }
}
