using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Formats.Matlab;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Shared.Input;
using Fields = System.Collections.Generic.IReadOnlyDictionary<string, EegSearch.Eeg.Formats.Arrays.Variable>;

namespace EegSearch.Eeg.Layouts;

/// <summary>
/// BCI Competition IV 2a and 2b as BNCI Horizon 2020 publishes them: a struct for each run of 2a, or session
/// of 2b.
/// </summary>
internal static class BnciLayout
{
    private const int TrainingSessionsOf2b = 3;

    public static bool Recognizes(Fields variables) =>
        Parts(variables) is [var first, ..] && first.ContainsKey("X") && first.ContainsKey("trial");

    public static Recording Read(ByteSource file, ReadOptions options) =>
        OpenFiles.Use(file, files => Read(files, MatFile.Read(files)));

    public static Recording Read(OpenFiles files, Fields variables)
    {
        var parts = Parts(variables).Where(part => Numbers(part, "trial").Length > 0).ToList();
        if (
            parts is not [var first, ..]
            || first.GetValueOrDefault("X") is not NumberVariable { Array.Axes: [_, var columns] }
        )
        {
            throw new InputException(
                files.Path,
                $"A BNCI file has 'data', with X and trial for each run. This one holds: {ArrayRecording.List(variables)}."
            );
        }

        var layout =
            GrazLayout.B.Fits(columns.Length) ? GrazLayout.B
            : GrazLayout.A.Fits(columns.Length) ? GrazLayout.A
            : throw new InputException(
                files.Path,
                $"The file has {columns.Length} channels. Of BNCI's data sets, 001-2014 (25) and 004-2014 (6) are read."
            );
        var rate = first.GetValueOrDefault("fs")?.Number ?? throw files.Main.Damaged("it has no 'fs'");
        var evaluation = Path.GetFileNameWithoutExtension(files.Path)
            .EndsWith("E", StringComparison.OrdinalIgnoreCase);
        var (source, markers, starts) = (new JoinedSource(files), new List<Marker>(), new List<long>());
        foreach (var (index, part) in parts.Index())
        {
            if (
                part.GetValueOrDefault("X")
                    is not NumberVariable { Array: { Axes: [var samples, var channels] } array }
                || channels.Length != columns.Length
                || part.GetValueOrDefault("fs")?.Number != rate
            )
            {
                throw files.Main.Damaged("its runs differ in channels or rate");
            }

            var (trials, flags) = (Numbers(part, "trial"), Numbers(part, "artifacts"));
            var labels = layout.CheckLabels(Numbers(part, "y"), trials.Length, files.Path);
            starts.Add(source.Samples);
            for (var at = 0; at < trials.Length; at++)
            {
                var cue = trials[at] - 1 + (layout.CueSeconds * rate);
                var sample = cue >= 0 && cue < samples.Length ? starts[^1] + cue : double.NaN;
                var marker = GrazLayout.Label(new Marker(string.Empty, sample), labels[at]);
                markers.Add(
                    marker with
                    {
                        Flagged = flags.ElementAtOrDefault(at) != 0,
                        Session =
                            layout == GrazLayout.B
                                ? Variable.Format(index + 1 + (evaluation ? TrainingSessionsOf2b : 0))
                                : null,
                        Run = Variable.Format(layout == GrazLayout.B ? 1 : index + 1),
                    }
                );
            }

            source.Add(samples.Length, () =>
                new ArraySource(array, ArrayAxis.Single, channels, samples, _ => 1, files)
            );
        }

        return layout.Describe(
            new Recording(files.Path, "bnci", rate, Channel.Numbered((int)columns.Length), source)
            {
                Markers = markers,
                Timeline = Timeline.BrokenAt(starts),
            }
        );
    }

    private static IReadOnlyList<Fields> Parts(Fields variables) =>
        variables.GetValueOrDefault("data") switch
        {
            CellVariable cells => [.. cells.Cells.OfType<StructVariable>().SelectMany(cell => cell.Items)],
            StructVariable structs => structs.Items,
            _ => [],
        };

    private static double[] Numbers(Fields part, string name) =>
        (part.GetValueOrDefault(name) as NumberVariable)?.Array.ToDoubles() ?? [];
}
