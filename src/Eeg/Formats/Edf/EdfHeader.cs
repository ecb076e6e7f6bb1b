using System.Globalization;
using EegSearch.Eeg.Formats.Records;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Edf;

/// <summary>The text header of an EDF or BDF file.</summary>
internal sealed record EdfHeader(
    bool IsBdf,
    string Variant,
    long Records,
    double RecordSeconds,
    IReadOnlyList<RecordSignal> Signals
)
{
    private const int BlockBytes = 256;

    public int Bytes => BlockBytes * (Signals.Count + 1);

    public DateTime? Started { get; private init; }

    /// <summary>Emotiv's software writes a date where the version belongs, so such a file is known by the rest of its header.</summary>
    public static bool StatesItsOwnLength(ByteSource file) =>
        file.Head(BlockBytes) is { Length: BlockBytes } main
        && int.TryParse(Text(main, 184, 8), out var bytes)
        && int.TryParse(Text(main, 252, 4), out var signals)
        && bytes == BlockBytes * (signals + 1);

    public static EdfHeader Read(ByteSource file)
    {
        var main = file.Read(0, BlockBytes);
        var isBdf = main[0] == 0xFF;
        var count = Number(file, Text(main, 252, 4), "number of signals");
        Limits.Check(file.Path, count, Limits.MaxChannels, "signals");
        if (count < 1)
        {
            throw file.Damaged("its header lists no signals");
        }

        var block = file.Read(BlockBytes, BlockBytes * (int)count);
        var signals = Enumerable.Range(0, (int)count).Select(ReadSignal).ToList();

        // A recorder that never closed the file leaves -1, or nothing.
        var records = Text(main, 236, 8) is { Length: > 0 } text
            ? Number(file, text, "number of records")
            : -1;
        return new EdfHeader(
            isBdf,
            Text(main, 192, 5),
            (long)records,
            Number(file, Text(main, 244, 8), "record duration"),
            signals
        )
        {
            Started = ReadStart(Text(main, 168, 16)),
        };

        RecordSignal ReadSignal(int index)
        {
            var name = Field(0, 16);
            var samples = Number(file, Field(216, 8), $"sample count of '{name}'");
            var type = isBdf ? NumberType.Int24 : NumberType.Int16;
            return IsAnnotations(name)
                ? new RecordSignal(name, string.Empty, samples, type, 0, 1, 0, 1)
                : new RecordSignal(
                    name,
                    Field(96, 8),
                    samples,
                    type,
                    Range(120),
                    Range(128),
                    Range(104),
                    Range(112)
                );

            string Field(int before, int width) =>
                Text(block, (before * (int)count) + (index * width), width);

            double Range(int before) => Number(file, Field(before, 8), $"range of '{name}'");
        }
    }

    public static bool IsAnnotations(string name) => name is "EDF Annotations" or "BDF Annotations";

    /// <summary>A field of fixed width, padded with spaces or zeros.</summary>
    public static string Text(ReadOnlySpan<byte> header, int offset, int width)
    {
        var field = header.Slice(offset, width);
        return TextFile.Decode(field.IndexOf((byte)0) is >= 0 and var end ? field[..end] : field).Trim();
    }

    // The year has two digits, and counts from 1985.
    private static DateTime? ReadStart(string text) =>
        text.Length == 16
        && DateTime.TryParseExact(
            text.Insert(6, text[6..8] is ['9', _] or ['8', >= '5'] ? "19" : "20"),
            "dd.MM.yyyyHH.mm.ss",
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var start
        )
            ? start
            : null;

    // Some recorders write the decimal comma of their locale.
    private static double Number(ByteSource file, string text, string what) =>
        double.TryParse(
            text.Replace(',', '.'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out var number
        ) && double.IsFinite(number)
            ? number
            : throw file.Damaged($"its header gives '{text}' as the {what}");
}
