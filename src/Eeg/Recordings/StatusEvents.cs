using System.Globalization;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Recordings;

/// <summary>Reads events from a channel of codes. An event lasts from where the code settles on a value other than idle.</summary>
internal static class StatusEvents
{
    private const int ChunkSamples = 1 << 16;

    // BioSemi has sixteen trigger lines, and raises the next bit when recording resumes after a pause.
    private const long BioSemiTriggers = 0xFFFF;
    private const long BioSemiResumed = 0x10000;

    private const double MinIdleShare = 0.6;

    // Codes do not change this often. Noise on an unused input does, and it has both signs.
    private const double NoisyShare = 0.25;
    private const double NoisyShareWithBothSigns = 0.02;
    private const int MinSamplesOfNoise = 100;

    /// <summary>Adds the events of the channel that the user named, or else of the file's own status channel.</summary>
    public static Recording AddTo(Recording recording, ReadOptions options, bool isBioSemi = false)
    {
        var (channels, named) = (recording.Channels, options.Marker);
        var index = named is null ? Find(channels) : recording.IndexOf(named);
        if (named is not null && (index < 0 || channels[index].OtherRate is not null))
        {
            var known = channels.Where(channel => channel.OtherRate is null).Select(channel => channel.Name);
            throw new InputException(
                recording.Path,
                $"There is no channel '{named}' to read events from. {Spelling.Advise(named, known)}"
            );
        }

        return index < 0
            ? recording
            : AddTo(recording, recording.Signals, index, options, isBioSemi) with
            {
                Channels =
                [
                    .. channels.Select(
                        (channel, at) => at == index ? channel with { Kind = ChannelKind.Status } : channel
                    ),
                ],
            };
    }

    /// <summary>Adds the events of one channel, which <paramref name="signals"/> may hold at another rate than the recording's.</summary>
    public static Recording AddTo(
        Recording recording,
        SampleSource signals,
        int channel,
        ReadOptions options,
        bool isBioSemi
    )
    {
        var (name, scale) = (
            recording.Channels[channel].Name,
            (double)recording.Samples / Math.Max(1, signals.Samples)
        );
        var resumes = new List<long>();
        if (ReadLevels(signals, channel, isBioSemi ? resumes : null, recording.Path) is not { } levels)
        {
            return recording.Warn(
                $"Channel '{name}' holds noise and not codes, so no events are read from it."
            );
        }

        var events = Events(Settle(levels), signals.Samples, options)
            .Select(marker =>
                marker with
                {
                    Sample = marker.Sample * scale,
                    Duration = marker.Duration * scale,
                    Source = $"channel '{name}'",
                }
            );
        return recording with
        {
            Markers = [.. recording.Markers, .. events],
            Timeline = recording.Timeline.WithBreaks(resumes.Select(sample => (long)(sample * scale))),
        };
    }

    // Returns null for noise.
    private static List<Level>? ReadLevels(
        SampleSource signals,
        int channel,
        List<long>? resumes,
        string path
    )
    {
        var levels = new List<Level>();
        var chunk = new float[Math.Min(ChunkSamples, signals.Samples)];
        var (wasResumed, lowest, highest) = (true, 0L, 0L);
        for (long start = 0; start < signals.Samples; start += ChunkSamples)
        {
            var count = (int)Math.Min(ChunkSamples, signals.Samples - start);
            signals.Read([channel], start, count, chunk);
            for (var at = 0; at < count; at++)
            {
                var code = float.IsFinite(chunk[at]) ? (long)MathF.Round(chunk[at]) : 0;
                (lowest, highest) = (Math.Min(lowest, code), Math.Max(highest, code));
                if (resumes is not null)
                {
                    if ((code & BioSemiResumed) != 0 && !wasResumed)
                    {
                        resumes.Add(start + at);
                    }

                    (wasResumed, code) = ((code & BioSemiResumed) != 0, code & BioSemiTriggers);
                }

                if (levels.Count == 0 || levels[^1].Code != code)
                {
                    levels.Add(new Level(code, start + at));
                }
            }

            var share = lowest < 0 && highest > 0 ? NoisyShareWithBothSigns : NoisyShare;
            if (
                start + count >= MinSamplesOfNoise
                && levels.Count > share * (start + count)
                && levels.DistinctBy(level => level.Code).Skip(3).Any()
            )
            {
                return null;
            }

            Limits.Check(path, levels.Count, 2 * Limits.MaxEvents, "changes in its status channel");
        }

        return levels;
    }

    // The lines of a port do not switch at the same instant. So a code that lasts one sample, and has only lines of the
    // codes on either side, is the edge between those two.
    private static List<Level> Settle(List<Level> levels)
    {
        var (settled, driven) = (new List<Level>(), ~Undriven(levels));
        for (var index = 0; index < levels.Count; index++)
        {
            if (index > 0 && index + 1 < levels.Count && levels[index + 1].Start == levels[index].Start + 1)
            {
                var (before, edge, after) = (levels[index - 1], levels[index], levels[index + 1]);
                var isBesideSteadyCode =
                    ((edge.Code & before.Code & driven) != 0 && edge.Start - before.Start > 1)
                    || (
                        (edge.Code & after.Code & driven) != 0
                        && (index + 2 == levels.Count || levels[index + 2].Start - after.Start > 1)
                    );
                var common = before.Code & after.Code;
                if (
                    isBesideSteadyCode
                    && (edge.Code & ~(before.Code | after.Code)) == 0
                    && (edge.Code & common) == common
                )
                {
                    settled.Add(after with { Start = edge.Start });
                    index++;
                    continue;
                }
            }

            settled.Add(levels[index]);
        }

        return settled;
    }

    private static IEnumerable<Marker> Events(List<Level> levels, long samples, ReadOptions options)
    {
        var undriven = Undriven(levels);
        var firstShare =
            levels.Index().Where(level => level.Item.Code == levels[0].Code).Sum(level => Length(level.Index))
            / (double)Math.Max(1, samples);
        foreach (var (index, (raw, start)) in levels.Index())
        {
            var (label, alias) = (Text(raw & ~undriven), Text(raw));

            // A port rests at 0, or else at the level that it starts with and holds most of the time.
            var isIdle = raw == undriven || (raw == levels[0].Code && firstShare > MinIdleShare);
            if (!isIdle || options.IsClass(label))
            {
                yield return new Marker(label, start)
                {
                    Duration = Length(index),
                    Aliases = label == alias ? [] : [alias],
                };
            }
        }

        long Length(int index) =>
            (index + 1 < levels.Count ? levels[index + 1].Start : samples) - levels[index].Start;

        static string Text(long code) => code.ToString(CultureInfo.InvariantCulture);
    }

    // Upper lines that nothing drives stay high throughout, and are no part of any code.
    private static long Undriven(List<Level> levels) =>
        levels.Count > 1
            ? Math.Max(0, levels.Aggregate(-1L, (lines, level) => lines & level.Code) & ~0xFFL)
            : 0;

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

    private readonly record struct Level(long Code, long Start);
}
