using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Matlab;

/// <summary>
/// FieldTrip's raw structure: a matrix for each trial. The first column of <c>trialinfo</c> is the label.
/// </summary>
internal static class FieldTripReader
{
    public static bool Recognizes(IReadOnlyDictionary<string, Variable> fields) =>
        fields.GetValueOrDefault("trial") is CellVariable
        && fields.ContainsKey("label")
        && fields.ContainsKey("time");

    public static Recording Read(
        OpenFiles files,
        IReadOnlyDictionary<string, Variable> data,
        ReadOptions options
    )
    {
        var names = data["label"].Labels ?? [];
        var trials = ((CellVariable)data["trial"])
            .Cells.Select(cell => (cell as NumberVariable)?.Array)
            .ToList();
        if (
            trials.Count == 0
            || trials.Any(trial => trial is not { Axes: [var rows, _] } || rows.Length != names.Count)
        )
        {
            throw files.Main.Damaged("its trials do not each have a row for every label");
        }

        var length = trials[0]!.Axes[1].Length;
        if (trials.Any(trial => trial!.Axes[1].Length != length))
        {
            throw new InputException(
                files.Path,
                "The trials differ in length. Cut them to one with ft_redefinetrial."
            );
        }

        var times = ((data["time"] as CellVariable)?.Cells.ElementAtOrDefault(0) as NumberVariable)?.Array;
        var start = times?.At() is { } first && double.IsFinite(first) ? first : 0;
        var rate = data.GetValueOrDefault("fsample")?.Number
            ?? RateOf(times)
            ?? throw files.Main.Damaged("it has no 'fsample'");
        var source = new JoinedSource(files);
        foreach (var trial in trials)
        {
            source.Add(length, () =>
                new ArraySource(
                    trial!,
                    ArrayAxis.Single,
                    trial!.Axes[0],
                    trial.Axes[1],
                    _ => options.Scale,
                    files
                )
            );
        }

        Limits.Check(files.Path, names.Count, Limits.MaxChannels, "channels");
        var recording = new Recording(
            files.Path,
            "mat",
            rate,
            [.. names.Select(name => Channel.Named(name))],
            source
        );
        if (trials.Count == 1)
        {
            return StatusEvents.AddTo(recording, options);
        }

        var info = (data.GetValueOrDefault("trialinfo") as NumberVariable)?.Array;
        string Label(int trial) =>
            info?.Axes is [var rows, ..] && rows.Length == trials.Count
                ? Variable.Format(info.At(trial))
                : "";
        return recording with
        {
            Precut = new Precut(trials.Count, (int)length, start),
            Markers = [.. trials.Select((_, index) => new Marker(Label(index), (double)index * length))],
        };
    }

    private static double? RateOf(StoredArray? times) =>
        times is { Axes: [{ Length: 1 }, { Length: > 1 }] }
            ? Math.Round((times.Count - 1) / (times.At(0, times.Count - 1) - times.At(0, 0)), 6)
            : null;
}
