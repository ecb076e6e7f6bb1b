using System.Globalization;
using System.Text;
using System.Text.Unicode;
using EegSearch.Eeg.Formats.Records;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;

namespace EegSearch.Eeg.Formats.Edf;

/// <summary>The time-stamped annotation lists of EDF+ (Kemp and Olivan 2003, section 2.2).</summary>
internal sealed class EdfAnnotations
{
    private const byte EndOfText = 20;
    private const byte BeforeDuration = 21;

    /// <summary>In seconds from the header's start time.</summary>
    public List<(double Onset, double Duration, string Text)> Entries { get; } = [];

    /// <summary>When each record began, for the records that give their time.</summary>
    public List<(long Record, double Onset)> RecordStarts { get; } = [];

    public int Unreadable { get; private set; }

    public static EdfAnnotations Read(ByteSource file, RecordLayout layout, IReadOnlyList<RecordField> fields)
    {
        var annotations = new EdfAnnotations();
        var buffer = new byte[fields.Select(field => field.Bytes).DefaultIfEmpty().Max()];
        for (long record = 0; record < layout.Records && fields.Count > 0; record++)
        {
            for (var index = 0; index < fields.Count; index++)
            {
                var bytes = buffer.AsSpan(0, fields[index].Bytes);
                file.Read(layout.DataOffset + (record * layout.RecordBytes) + fields[index].Offset, bytes);
                annotations.ReadLists(bytes, index == 0 ? record : null);
                Limits.Check(file.Path, annotations.Entries.Count, Limits.MaxEvents, "annotations");
            }
        }

        return annotations;
    }

    private static double? Number(ReadOnlySpan<byte> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number)
            ? number
            : null;

    private static (double Onset, double Duration)? Stamp(ReadOnlySpan<byte> text)
    {
        var split = text.IndexOf(BeforeDuration);
        return text is [(byte)'+' or (byte)'-', ..] && Number(split < 0 ? text : text[..split]) is { } onset
            ? (onset, split < 0 ? 0 : Number(text[(split + 1)..]) ?? 0)
            : null;
    }

    private void ReadLists(ReadOnlySpan<byte> bytes, long? record)
    {
        bytes = bytes.TrimEnd((byte)0);
        foreach (var range in bytes.Split((byte)0))
        {
            if (bytes[range].Trim((byte)' ') is { IsEmpty: false } list)
            {
                ReadList(list, record);
                record = null;
            }
        }
    }

    private void ReadList(ReadOnlySpan<byte> list, long? record)
    {
        var end = list.IndexOf(EndOfText);
        if (end < 0 || Stamp(list[..end]) is not var (onset, duration))
        {
            Unreadable++;
            return;
        }

        // A record's first list gives the record's start time, and its first annotation is empty.
        var texts = list[(end + 1)..];
        if (record is { } number && texts is [] or [EndOfText, ..])
        {
            RecordStarts.Add((number, onset));
        }

        foreach (var range in texts.Split(EndOfText))
        {
            // The specification asks for UTF-8, and some recorders write Latin-1.
            if (texts[range] is { IsEmpty: false } text)
            {
                Entries.Add(
                    (onset, duration, (Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1).GetString(text))
                );
            }
        }
    }
}
