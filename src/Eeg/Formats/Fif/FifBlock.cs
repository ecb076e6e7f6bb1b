using System.Buffers.Binary;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Fif;

/// <summary>One tag of a FIF file. Its data stay on disk until asked for.</summary>
internal sealed record FifTag(ByteSource File, int Kind, int Type, long Offset, int Size)
{
    /// <summary>The upper half of a type says whether it is a matrix.</summary>
    public NumberType NumberType =>
        (Type & 0xFFFF) switch
        {
            2 or 16 => NumberType.Int16 with { BigEndian = true },
            3 => NumberType.Int32 with { BigEndian = true },
            4 => NumberType.Float32 with { BigEndian = true },
            5 => NumberType.Float64 with { BigEndian = true },
            var other => throw new InputException(
                File.Path,
                $"The file stores numbers as FIF type {other}, such as complex ones, which is not read."
            ),
        };

    public double[] Numbers() =>
        StoredArray
            .Packed(File, Offset, NumberType, [Size / NumberType.Size], columnMajor: false)
            .ToDoubles();

    public double Number() =>
        Numbers() is [var first, ..] && double.IsFinite(first)
            ? first
            : throw File.Damaged($"tag {Kind} holds no number");

    public string Text() => TextFile.Decode(File.Read(Offset, Size)).TrimEnd('\0');

    /// <summary>Names joined by colons. MNE escapes a colon within a name.</summary>
    public string[] Names() =>
        [.. Text().Split(':').Select(name => name.Replace("{COLON}", ":", StringComparison.Ordinal))];
}

/// <summary>A block of a FIF file, with its tags and the blocks within it.</summary>
internal sealed record FifBlock(int Kind)
{
    private const int FileId = 100;
    private const int BlockStart = 104;
    private const int BlockEnd = 105;
    private const int HeaderBytes = 16;

    public List<FifTag> Tags { get; } = [];

    public List<FifBlock> Blocks { get; } = [];

    /// <summary>Set on the outermost block of a file that ends within a block.</summary>
    public bool IsCutShort { get; private set; }

    public FifTag? this[int kind] => Tags.Find(tag => tag.Kind == kind);

    public static FifBlock Read(ByteSource file)
    {
        if (BinaryPrimitives.ReadInt32BigEndian(file.Read(0, HeaderBytes)) != FileId)
        {
            throw file.Damaged("it does not begin as a FIF file does");
        }

        var root = new FifBlock(0);
        var open = new Stack<FifBlock>([root]);
        Span<byte> header = stackalloc byte[HeaderBytes];
        long position = 0;
        for (var count = 1; position >= 0 && position + HeaderBytes <= file.Length; count++)
        {
            // This limit also ends a chain of tags that forms a cycle.
            Limits.Check(file.Path, count, Math.Min(Limits.MaxElements, file.Length / HeaderBytes), "tags");
            file.Read(position, header);
            var tag = new FifTag(
                file,
                Word(header, 0),
                Word(header, 1),
                position + HeaderBytes,
                Word(header, 2)
            );
            if (tag.Size < 0 || tag.Offset + tag.Size > file.Length)
            {
                break;
            }

            if (tag.Kind == BlockStart)
            {
                Limits.Check(file.Path, open.Count, Limits.MaxNesting, "blocks within each other");
                open.Peek().Blocks.Add(new FifBlock((int)tag.Number()));
                open.Push(open.Peek().Blocks[^1]);
            }
            else if (tag.Kind != BlockEnd)
            {
                open.Peek().Tags.Add(tag);
            }
            else if (open.Count > 1)
            {
                open.Pop();
            }

            position = Word(header, 3) is not 0 and var next ? next : tag.Offset + tag.Size;
        }

        root.IsCutShort = open.Count > 1;
        return root;
    }

    public static int Word(ReadOnlySpan<byte> bytes, int index) =>
        BinaryPrimitives.ReadInt32BigEndian(bytes[(4 * index)..]);

    /// <summary>The blocks of a kind, at any depth.</summary>
    public IEnumerable<FifBlock> Find(int kind) =>
        Blocks.SelectMany(block => block.Kind == kind ? [block] : block.Find(kind));
}
