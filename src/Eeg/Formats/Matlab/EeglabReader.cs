using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using Fields = System.Collections.Generic.IReadOnlyDictionary<string, EegSearch.Eeg.Formats.Arrays.Variable>;

namespace EegSearch.Eeg.Formats.Matlab;

/// <summary>EEGLAB's data sets, continuous or epoched, with the signals inside or in a .fdt file.</summary>
internal static class EeglabReader
{
    public static bool Recognizes(Fields fields) =>
        fields.ContainsKey("nbchan") && fields.ContainsKey("pnts") && fields.ContainsKey("data");

    public static Recording Read(OpenFiles files, Fields eeg, ReadOptions options)
    {
        var (count, length) = (Count("nbchan", Limits.MaxChannels), Count("pnts", int.MaxValue));
        var trials = eeg.ContainsKey("trials") ? Count("trials", Limits.MaxSegments) : 1;
        var rate = eeg.GetValueOrDefault("srate")?.Number ?? throw files.Main.Damaged("it has no 'srate'");
        var array = FindSignals(files, eeg["data"], count, length, trials);
        var source = new ArraySource(
            array,
            array.Axes[2],
            array.Axes[0],
            array.Axes[1],
            _ => options.Scale,
            files
        );
        var locations = Items(eeg, "chanlocs");

        // MNE's names for channels that have none.
        var channels = Enumerable
            .Range(0, count)
            .Select(index =>
                locations.Count == count
                    ? ChannelAt(locations[index])
                    : new Channel($"EEG {index:000}", ChannelKind.Eeg)
            );
        var recording = new Recording(files.Path, "eeglab", rate, [.. channels], source)
        {
            NamesAreAssumed = locations.Count != count,
        };

        // Latencies count samples from 1, through the epochs laid end to end.
        var markers = Items(eeg, "event")
            .Select(item => new Marker(
                Text(item, "type"),
                (item.GetValueOrDefault("latency")?.Number ?? double.NaN) - 1
            )
            {
                Duration = item.GetValueOrDefault("duration")?.Number is > 0 and var duration ? duration : 0,
            })
            .Where(marker => double.IsFinite(marker.Sample))
            .ToList();
        if (trials > 1)
        {
            var precut = new Precut(trials, length, eeg.GetValueOrDefault("xmin")?.Number ?? 0);
            return MneEpochEvents.Recover(Items(eeg, "event"), precut, recording) is { } recovered
                ? Epoched(recording.Warn(MneEpochEvents.Warning), recovered, precut)
                : Epoched(recording, markers, precut);
        }

        var splices = markers
            .Where(marker => marker.Label is "boundary" or "-99")
            .Select(marker => (long)Math.Ceiling(marker.Sample));
        recording = recording with { Markers = markers, Timeline = Timeline.BrokenAt(splices) };
        return options.Marker is null ? recording : StatusEvents.AddTo(recording, options);

        int Count(string field, int max) =>
            eeg[field].Number is >= 1 and var number && number <= max
                ? (int)number
                : throw files.Main.Damaged($"its '{field}' is not a count from 1 to {max:N0}");
    }

    private static IReadOnlyList<Fields> Items(Fields fields, string name) =>
        (fields.GetValueOrDefault(name) as StructVariable)?.Items ?? [];

    private static string Text(Fields fields, string name) =>
        fields.GetValueOrDefault(name)?.Text.Trim() ?? string.Empty;

    // Some importers put the channel's number in its type.
    private static Channel ChannelAt(Fields location) =>
        Channel.Typed(
            Text(location, "labels"),
            Text(location, "type").Any(char.IsLetter) ? Text(location, "type") : string.Empty
        );

    private static StoredArray FindSignals(OpenFiles files, Variable data, int count, int length, int trials)
    {
        var size = (double)count * length * trials;
        if (data is NumberVariable { Array: var inside })
        {
            return inside.Count == size && inside.Axes[0].Length == count
                ? StoredArray.Packed(
                    inside.Bytes,
                    inside.Offset,
                    inside.Type,
                    [count, length, trials],
                    columnMajor: true
                )
                : throw files.Main.Damaged(
                    $"its signals are {inside.Shape}, and it describes {count} x {length} x {trials}"
                );
        }

        var file = files.OpenBeside(
            data.Text is { Length: > 0 } name ? name : throw files.Main.Damaged("it holds no signals"),
            ".fdt"
        );
        if (file.Length != size * sizeof(float))
        {
            throw new InputException(
                file.Path,
                $"The file has {file.Length:N0} bytes, and {Path.GetFileName(files.Path)} describes {size * sizeof(float):N0}. "
                    + "It is cut short, or belongs to another data set."
            );
        }

        // The old .dat form has one channel after another.
        var array = StoredArray.Packed(
            file,
            0,
            NumberType.Float32,
            [count, length, trials],
            columnMajor: true
        );
        return file.Path.EndsWith(".dat", StringComparison.OrdinalIgnoreCase)
            ? array with
            {
                Axes =
                [
                    new ArrayAxis(count, (long)length * trials),
                    new ArrayAxis(length, 1),
                    new ArrayAxis(trials, length),
                ],
            }
            : array;
    }

    // An epoch is labelled with all its events, joined as MNE does. Its class is that of the event at its
    // time zero.
    private static Recording Epoched(Recording recording, List<Marker> events, Precut precut)
    {
        if (!double.IsFinite(precut.Start))
        {
            throw new InputException(recording.Path, "The file is damaged: its 'xmin' is not a time.");
        }

        var byEpoch = events.ToLookup(marker => Math.Floor((marker.Sample + 0.5) / precut.Length));
        var markers = Enumerable
            .Range(0, precut.Count)
            .Select(index =>
            {
                var zero = ((double)index * precut.Length) - (precut.Start * recording.Rate);
                var nearest = byEpoch[index].MinBy(marker => Math.Round(Math.Abs(marker.Sample - zero)));
                var others = byEpoch[index]
                    .Where(marker => Math.Abs(marker.Sample - nearest!.Sample) < 0.5)
                    .Select(marker => marker.Label);
                return new Marker(
                    string.Join('/', byEpoch[index].Select(marker => marker.Label)),
                    (double)index * precut.Length
                )
                {
                    Aliases = [.. others],
                };
            })
            .ToList();
        var classes = markers.SelectMany(marker => marker.Aliases.Take(1)).Distinct().Order(GroupNames.Order);
        return recording with { Markers = markers, Precut = precut, Classes = [.. classes] };
    }
}
