using EegSearch.Eeg.Formats.Records;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;

namespace EegSearch.Eeg.Formats.Edf;

/// <summary>EDF, EDF+C, EDF+D, and BioSemi's 24-bit BDF with its own plus forms.</summary>
internal static class EdfReader
{
    public static bool Recognizes(ReadOnlySpan<byte> head) =>
        head.StartsWith("0       "u8) || (head is [0xFF, .. var rest] && rest.StartsWith("BIOSEMI"u8));

    public static Recording Read(ByteSource file, ReadOptions options)
    {
        if (
            !Recognizes(file.Head(8))
            && file.Head(2) is not [(byte)'0', 0]
            && !EdfHeader.StatesItsOwnLength(file)
        )
        {
            throw file.Damaged("it does not begin as an EDF or BDF file does");
        }

        var header = EdfHeader.Read(file);
        var layout = new RecordLayout(file, header.Bytes, header.Records, header.Signals);
        var present = (file.Length - header.Bytes) / layout.RecordBytes;
        if (present > layout.Records)
        {
            // A recorder that crashed may have left an outdated record count, so the file's size decides, as
            // it does in MNE.
            layout = new RecordLayout(file, header.Bytes, present, header.Signals);
        }

        var signals = Enumerable
            .Range(0, header.Signals.Count)
            .ToLookup(index => EdfHeader.IsAnnotations(header.Signals[index].Name));
        var recording = layout.ToRecording(
            header.IsBdf ? "bdf" : "edf",
            [.. signals[false]],
            header.RecordSeconds,
            options,
            header.IsBdf
        );
        if (header.Records > 0 && present > header.Records)
        {
            recording = recording.Warn(
                $"The header counts {header.Records:N0} records and the file holds {present:N0}. All are read."
            );
        }

        var annotations = EdfAnnotations.Read(
            file,
            layout,
            [.. signals[true].Select(index => layout.Fields[index])]
        );

        // The first record may start a fraction of a second after the header's time.
        var origin = annotations.RecordStarts is [(0, var first), ..] ? first : 0;
        var timeline =
            header.Variant.EndsWith("+D", StringComparison.Ordinal) && recording.Samples > 0
                ? FindPauses(file, annotations, origin, recording.Rate, recording.Samples / layout.Records)
                : Timeline.Unbroken;
        var rate = recording.Rate;
        var markers = annotations.Entries.Select(entry => new Marker(
            entry.Text,
            timeline.SampleAt((entry.Onset - origin) * rate)
        )
        {
            Duration = entry.Duration * rate,
        });
        recording = recording with
        {
            Timeline = timeline.WithBreaks(recording.Timeline.Breaks),
            Started = header.Started?.AddSeconds(Math.Clamp(origin, 0, 86_400)),
            Markers = [.. recording.Markers, .. markers],
        };
        return annotations.Unreadable > 0
            ? recording.Warn(
                $"{annotations.Unreadable:N0} annotations have no readable time, and are left out."
            )
            : recording;
    }

    /// <summary>The annotations alone, in seconds from the time at which the file starts.</summary>
    public static (
        List<(double Onset, double Duration, string Text)> Entries,
        DateTime? Started
    ) ReadAnnotations(ByteSource file)
    {
        var header = EdfHeader.Read(file);
        var layout = new RecordLayout(file, header.Bytes, header.Records, header.Signals);
        var fields = layout.Fields.Where((_, index) => EdfHeader.IsAnnotations(header.Signals[index].Name));
        return (EdfAnnotations.Read(file, layout, [.. fields]).Entries, header.Started);
    }

    private static Timeline FindPauses(
        ByteSource file,
        EdfAnnotations annotations,
        double origin,
        double rate,
        long samplesInRecord
    )
    {
        var stretches = new List<(long Sample, double Clock)>();
        (long Sample, double Clock) current = (0, 0);
        foreach (var (record, onset) in annotations.RecordStarts)
        {
            var (sample, clock) = (record * samplesInRecord, (onset - origin) * rate);
            if (Math.Abs(clock - current.Clock - (sample - current.Sample)) > 0.5)
            {
                current =
                    clock > current.Clock
                        ? (sample, clock)
                        : throw file.Damaged($"record {record + 1:N0} goes back in time");
                stretches.Add(current);
            }
        }

        return Timeline.Timed(stretches);
    }
}
