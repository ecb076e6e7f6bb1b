using System.Globalization;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Recordings;

/// <summary>
/// Reads events from a channel of codes. An event occurs wherever the code changes to a value other than
/// zero.
/// </summary>
internal static class StatusEvents
{
    private const int ChunkSamples = 1 << 16;

    /// <summary>
    /// Adds the events of the channel that the user named, or else of the file's own status channel.
    /// </summary>
    /// <param name="recording">A continuous recording.</param>
    /// <param name="named">The user's <c>marker</c>.</param>
    /// <param name="mask">The bits that carry the code.</param>
    public static Recording AddTo(Recording recording, string? named, long mask = -1)
    {
        var channels = recording.Channels;
        var index = named is null ? Find(channels) : recording.IndexOf(named);
        if (named is not null && (index < 0 || channels[index].OtherRate is not null))
        {
            var known = channels.Where(channel => channel.OtherRate is null).Select(channel => channel.Name);
            throw new InputException(
                recording.Path,
                $"There is no channel '{named}' to read events from. {Spelling.Advise(named, known)}"
            );
        }

        if (index < 0)
        {
            return recording;
        }

        var found = Read(recording.Signals, index, mask, recording.Path);
        return recording with
        {
            Channels =
            [
                .. channels.Select(
                    (channel, at) => at == index ? channel with { Kind = ChannelKind.Status } : channel
                ),
            ],
            Markers = [.. recording.Markers, .. found],
        };
    }

    public static List<Marker> Read(SampleSource signals, int channel, long mask, string path)
    {
        var markers = new List<Marker>();
        var chunk = new float[Math.Min(ChunkSamples, signals.Samples)];
        long? previous = null;
        long idle = 0;
        for (long start = 0; start < signals.Samples; start += ChunkSamples)
        {
            var count = (int)Math.Min(ChunkSamples, signals.Samples - start);
            signals.Read([channel], start, count, chunk);
            for (var at = 0; at < count; at++)
            {
                var code = float.IsFinite(chunk[at]) ? (long)MathF.Round(chunk[at]) & mask : 0;

                // A code that is already on at the first sample is no event. Neither is a return to that
                // code, which is the idle level of the port.
                idle = previous is null || code == 0 ? code : idle;
                if (code != 0 && previous is not null && code != previous && code != idle)
                {
                    Limits.Check(path, markers.Count + 1, Limits.MaxEvents, "events in its status channel");
                    markers.Add(new Marker(code.ToString(CultureInfo.InvariantCulture), start + at));
                }

                previous = code;
            }
        }

        return markers;
    }

    // Neuromag systems have a channel for each bit, and a channel that sums the bits. The sum is preferred.
    private static int Find(IReadOnlyList<Channel> channels) =>
        Enumerable
            .Range(0, channels.Count)
            .Where(index => channels[index] is { Kind: ChannelKind.Status, OtherRate: null })
            .OrderBy(index =>
                channels[index].Name switch
                {
                    "STI101" => 0,
                    "STI 014" => 1,
                    _ => 2,
                }
            )
            .FirstOrDefault(-1);
}
