using System.Runtime.InteropServices;
using EegSearch.Eeg.Formats;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Formats.NumPy;
using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg;

/// <summary>Writes recordings and datasets for NumPy, a piece at a time.</summary>
public static class NpzExport
{
    private const int BufferValues = 1 << 24;

    /// <summary>
    /// Every channel that has the EEG's rate, as channels x samples, with segments first where the file is
    /// already cut.
    /// </summary>
    public static RecordingSummary Convert(
        string path,
        ReadOptions options,
        string outputPath,
        CancellationToken cancellation
    )
    {
        using var recording = FileFormats.Open(path, options);
        int[] channels =
        [
            .. recording
                .Channels.Index()
                .Where(channel => channel.Item.OtherRate is null)
                .Select(channel => channel.Index),
        ];
        if (channels.Length == 0 || recording.Samples == 0)
        {
            throw new InputException(path, "The file holds only events, and no signals to convert.");
        }

        using var writer = new NpzWriter(outputPath);
        var length = recording.Precut?.Length ?? recording.Samples;
        using (
            var stream = writer.Begin(
                "X",
                "<f4",
                recording.Precut is { } precut
                    ? [precut.Count, channels.Length, length]
                    : [channels.Length, length]
            )
        )
        {
            WriteSignals(recording, channels, length, stream, cancellation);
        }

        if (!recording.RateIsAssumed)
        {
            writer.Add("rate", recording.Rate);
        }

        writer.Add("channels", [.. channels.Select(index => recording.Channels[index].Name)]);
        WriteEvents(recording, writer);
        writer.Finish();
        return RecordingSummary.Of(recording);
    }

    public static void Write(PreparedDataset prepared, string outputPath, CancellationToken cancellation)
    {
        var table = prepared.File.Table;
        using var writer = new NpzWriter(outputPath);

        // The file is read instead of mapped, so that a large dataset never counts as the process's memory.
        using (var container = File.OpenRead(prepared.File.Path))
        using (
            var stream = writer.Begin("X", "<f4", table.Segments.Count, table.Channels.Count, table.Samples)
        )
        {
            var segment = new byte[table.Channels.Count * table.Samples * sizeof(float)];
            container.Position = DatasetFormat.HeaderBytes;
            for (var index = 0; index < table.Segments.Count; index++)
            {
                cancellation.ThrowIfCancellationRequested();
                container.ReadExactly(segment);
                stream.Write(segment);
            }
        }

        writer.Add("y", table.Segments.Select(segment => (long)segment.Label).ToArray());
        writer.AddNames("subject", [.. table.Segments.Select(segment => segment.Subject)]);
        writer.AddNames("session", [.. table.Segments.Select(segment => segment.Session)]);
        writer.AddNames("run", [.. table.Segments.Select(segment => segment.Run)]);
        if (!prepared.RateIsAssumed)
        {
            writer.Add("rate", table.Rate);
        }

        writer.Add("channels", table.Channels);
        writer.Add("classes", table.Classes);
        writer.Add("tmin", prepared.Start);
        writer.Add(PreparedArrays.Key, PreparedArrays.Version);
        writer.Finish();
    }

    // Writes as many whole channels at a time as fit the buffer. A channel that is longer than the buffer is
    // written in pieces.
    private static void WriteSignals(
        Recording recording,
        int[] channels,
        long length,
        Stream stream,
        CancellationToken cancellation
    )
    {
        var rows = (int)Math.Clamp(BufferValues / length, 1, channels.Length);
        var step = (int)Math.Min(length, BufferValues);
        var buffer = new float[rows * step];
        for (long segment = 0; segment < recording.Samples; segment += length)
        {
            foreach (var group in channels.Chunk(rows))
            {
                for (long start = 0; start < length; start += step)
                {
                    cancellation.ThrowIfCancellationRequested();
                    var count = (int)Math.Min(step, length - start);
                    recording.Signals.Read(group, segment + start, count, buffer);
                    stream.Write(MemoryMarshal.AsBytes(buffer.AsSpan(0, group.Length * count)));
                }
            }
        }
    }

    private static void WriteEvents(Recording recording, NpzWriter writer)
    {
        var markers = recording
            .Markers.Where(marker => double.IsFinite(marker.Sample) && recording.Contains(marker))
            .ToList();
        if (recording.Precut is not { } precut)
        {
            writer.Add("event_samples", markers.Select(marker => (long)Math.Round(marker.Sample)).ToArray());
            writer.Add("event_labels", [.. markers.Select(marker => marker.Label)]);
            return;
        }

        writer.AddNames("y", [.. markers.Select(marker => marker.Label)]);
        writer.Add("tmin", precut.Start);
        (string Name, Func<Marker, string?> Of)[] groups =
        [
            ("subject", marker => marker.Subject),
            ("session", marker => marker.Session),
            ("run", marker => marker.Run),
        ];
        foreach (var (name, of) in groups.Where(group => markers.All(marker => group.Of(marker) is not null)))
        {
            writer.AddNames(name, [.. markers.Select(marker => of(marker)!)]);
        }
    }
}
