using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Arrays;

/// <summary>
/// Makes a recording of named arrays, as NumPy and MATLAB users save them: X, y, rate, channels and so on.
/// </summary>
internal sealed class ArrayRecording(
    string path,
    string format,
    IReadOnlyDictionary<string, Variable> variables,
    ReadOptions options
)
{
    public static string List(IReadOnlyDictionary<string, Variable> variables) =>
        variables.Count == 0
            ? "nothing"
            : string.Join(
                ", ",
                variables.Take(20).Select(entry => $"{entry.Key} ({entry.Value.Describe()})")
            );

    public Recording Read(IDisposable owner)
    {
        var (name, array) = FindSignals();
        var names = Labels("channels", "ch_names", "channel_names", "chan_names");
        var rate = Number("rate", "sfreq", "fs", "srate", "sampling_rate", "sample_rate") ?? options.Rate;
        var unit = Labels("unit") is [var stated]
            ? Units.Microvolts(stated)
                ?? throw new InputException(path, $"'unit' is '{stated}'. It must be V, mV, uV or nV.")
            : options.Scale;
        var labels =
            Find("y", "labels", "label") is NumberVariable { Array.LongAxes: 2 } matrix
            && array.Axes.Count == 3
                ? matrix.OneHotLabels(array.Axes[0].Length)
                    ?? (format == "mat" ? matrix.OneHotLabels(array.Axes[2].Length) : null)
                    ?? throw new InputException(
                        path,
                        $"The labels are {matrix.Describe()}. Give each segment one class, as a number, a name or a one-hot row."
                    )
                : Labels("y", "labels", "label");
        var (segments, channels, samples) = FindAxes(name, array, names?.Count, labels?.Count);
        var source = new ArraySource(array, segments, channels, samples, _ => unit, owner);
        var named = names is null
            ? Channel.Numbered((int)channels.Length)
            : [.. names.Select(channel => Channel.Named(channel))];
        var recording = new Recording(path, format, rate ?? Recording.AssumedRate, named, source)
        {
            RateIsAssumed = rate is null,
            NamesAreAssumed = names is null,
        };
        if (array.Axes.Count == 3)
        {
            if (names is null && channels.Length > 2 * samples.Length)
            {
                recording = recording.Warn(
                    $"'{name}' is read as {channels.Length:N0} channels of {samples.Length:N0} samples, so its axes look swapped. "
                        + $"If they are, {(options.ChannelsLast ? "remove" : "add")} 'channels_last: true'."
                );
            }

            return Segmented(recording, (int)segments.Length, (int)samples.Length, labels);
        }

        return StatusEvents.AddTo(
            recording with
            {
                Markers = ContinuousMarkers(labels, samples.Length),
            },
            options
        );
    }

    private (string Name, StoredArray Array) FindSignals()
    {
        var matrices = variables
            .Where(entry => entry.Value is NumberVariable { Array.LongAxes: >= 2 } || variables.Count == 1)
            .ToList();
        var name = options.Variable
            ?? NameOf("X", "data", "eeg", "signals")
            ?? (matrices is [var only] ? only.Key : null);
        if (name is null || !variables.TryGetValue(name, out var found))
        {
            var wanted = options.Variable is null
                ? "Call the signals X, or name them with 'variable'"
                : $"There is no '{name}'";
            throw new InputException(path, $"{wanted}. The file holds: {List(variables)}.");
        }

        return found switch
        {
            NumberVariable { Array: { Axes.Count: 1, Count: > 0 } line } => (
                name,
                line with
                {
                    Axes = [ArrayAxis.Single, line.Axes[0]],
                }
            ),
            NumberVariable { Array: { Axes.Count: 2 or 3, Count: > 0 } array } => (name, array),

            // Keras and PyTorch users add an axis of length 1 for the feature planes.
            NumberVariable { Array: { Axes: [_, { Length: 1 }, _, _] axes, Count: > 0 } array } => (
                name,
                array with
                {
                    Axes = [axes[0], axes[2], axes[3]],
                }
            ),
            NumberVariable { Array: { Axes: [_, _, _, { Length: 1 }] axes, Count: > 0 } array } => (
                name,
                array with
                {
                    Axes = [.. axes.Take(3)],
                }
            ),
            _ => throw new InputException(
                path,
                $"'{name}' must be numbers, as segments x channels x samples or channels x samples, "
                    + $"but it is {found.Describe()}."
            ),
        };
    }

    private (ArrayAxis Segments, ArrayAxis Channels, ArrayAxis Samples) FindAxes(
        string name,
        StoredArray array,
        int? names,
        int? labels
    )
    {
        var (segments, first, second) = array.Axes switch
        {
            [var rows, var columns] => (ArrayAxis.Single, rows, columns),

            // MATLAB users put the segments last.
            [var a, var b, var c] when format == "mat" && a.Length != labels && c.Length == labels => (
                c,
                a,
                b
            ),
            var axes => (axes[0], axes[1], axes[2]),
        };
        (first, second) = options.ChannelsLast ? (second, first) : (first, second);
        if (
            names is not null
            && first.Length != names
            && (second.Length != names || (array.Axes.Count == 3 && format != "mat"))
        )
        {
            throw new InputException(
                path,
                $"There are {names} channel names, but '{name}' is {array.Shape}, with the channels before the samples. For the other order, add 'channels_last: true'."
            );
        }

        // No continuous recording has more channels than samples.
        var swapped = names is null
            ? array.Axes.Count == 2 && first.Length > second.Length
            : first.Length != names;
        return swapped ? (segments, second, first) : (segments, first, second);
    }

    private Recording Segmented(Recording recording, int count, int length, IReadOnlyList<string>? labels)
    {
        if (labels is not null && labels.Count != count)
        {
            throw new InputException(
                path,
                $"There are {labels.Count:N0} labels for {count:N0} segments. X must be segments x channels x samples."
            );
        }

        var subjects = Groups(count, "subject", "subjects");
        var sessions = Groups(count, "session", "sessions");
        var runs = Groups(count, "run", "runs");
        string[] own =
        [
            .. labels?.Select(label => label == "NaN" ? string.Empty : label)
                ?? Enumerable.Repeat(string.Empty, count),
        ];
        var given = own.Where(label => label.Length > 0).Distinct().ToList();

        // 'classes' either names the numbers from 0, or lists the labels themselves in order.
        var classes = Labels("classes");
        var counted = given.All(label =>
            int.TryParse(label, out var number) && number >= 0 && number < classes?.Count
        );
        classes = counted || given.All(label => classes?.Contains(label) == true) ? classes : null;
        var markers = own.Select(
                (label, at) =>
                {
                    var name = counted && int.TryParse(label, out var number) ? classes![number] : label;
                    return new Marker(name, (double)at * length)
                    {
                        Aliases = name == label ? [] : [label],
                        Subject = subjects?[at],
                        Session = sessions?[at],
                        Run = runs?[at],
                    };
                }
            )
            .ToList();
        var precut = new Precut(count, length, Number("tmin") ?? 0)
        {
            Prepared = variables.ContainsKey(PreparedArrays.Key),
        };
        if (Number(PreparedArrays.Key) > PreparedArrays.Version)
        {
            throw new InputException(path, "A newer release wrote this file. Upgrade EegSearch.");
        }

        return recording with
        {
            Markers = markers,
            Classes = classes,
            Precut = precut,
        };
    }

    // Events are stored either as a list, which is what data convert writes, or as a label for every sample.
    private List<Marker> ContinuousMarkers(IReadOnlyList<string>? labels, long samples)
    {
        if (
            Find("event_samples") is NumberVariable { Array: var at }
            && Labels("event_labels") is { } names
            && names.Count == at.Count
        )
        {
            return [.. names.Zip(at.ToDoubles(), (label, sample) => new Marker(label, sample))];
        }

        if (labels?.Count != samples)
        {
            return [];
        }

        var starts = Enumerable
            .Range(0, labels.Count)
            .Where(sample => sample == 0 || labels[sample] != labels[sample - 1])
            .ToList();
        return
        [
            .. starts
                .Zip(starts.Skip(1).Append(labels.Count), (start, end) =>
                    new Marker(labels[start], start) { Duration = end - start }
                )
                .Where(marker =>
                    marker.Label is not ("" or "NaN") && (marker.Label != "0" || options.IsClass("0"))
                ),
        ];
    }

    private IReadOnlyList<string>? Groups(int count, params string[] names) =>
        Labels(names) switch
        {
            null => null,
            [var only] => [.. Enumerable.Repeat(only, count)],
            var labels when labels.Count == count => labels,
            var labels => throw new InputException(
                path,
                $"'{names[0]}' has {labels.Count:N0} entries for {count:N0} segments."
            ),
        };

    private IReadOnlyList<string>? Labels(params string[] names) =>
        Find(names) is { } found
            ? found.Labels
                ?? throw new InputException(
                    path,
                    $"'{NameOf(names)}' must be a list of numbers or text, but it is {found.Describe()}."
                )
            : null;

    private double? Number(params string[] names) =>
        Find(names) switch
        {
            null => null,
            { Number: { } number } when double.IsFinite(number) => number,
            var found => throw new InputException(
                path,
                $"'{NameOf(names)}' must be one finite number, but it is {found.Describe()}."
            ),
        };

    private Variable? Find(params string[] names) => NameOf(names) is { } name ? variables[name] : null;

    private string? NameOf(params string[] names) =>
        names
            .Select(name =>
                variables.ContainsKey(name)
                    ? name
                    : variables.Keys.FirstOrDefault(key =>
                        key.Equals(name, StringComparison.OrdinalIgnoreCase)
                    )
            )
            .FirstOrDefault(name => name is not null);
}
