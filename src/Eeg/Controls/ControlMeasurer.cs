using EegSearch.Eeg.Dependence;
using EegSearch.Eeg.Signals;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Signals;
using EegSearch.Shared.Steps;

namespace EegSearch.Eeg.Controls;

/// <summary>One segment's features for each control that reads signals. A row is null where it cannot be measured.</summary>
internal sealed record ControlRows(float[]? Eyes, float[]? Muscles, float[]? BeforeCue);

/// <summary>Measures what the controls classify by, from the signals as they are after the dataset's filters.</summary>
internal sealed class ControlMeasurer
{
    /// <summary>The longest stretch before a cue that is read.</summary>
    public const double BeforeCueSeconds = 1;

    public const int MaxEog = 3;

    private const int MaxEyeChannels = 6;
    private const int MaxChannelsBeforeCue = 64;
    private const double BinSeconds = 0.25;
    private const int MaxBins = 16;

    // Under a higher high-pass, the size of what is left of the slow waves would measure the brain's rhythms.
    private const double MaxHighpassForBlinks = 2;

    private readonly List<(int Segment, ControlRows Rows)> _measured = [];
    private readonly SignalFormat _format;
    private readonly FilterSpec _filters;
    private readonly IReadOnlyList<string> _eog;
    private readonly int[] _forehead;
    private readonly int[] _rim;
    private readonly int[] _beforeCue;
    private readonly int _bins;
    private readonly ZeroPhaseFilter? _muscleFilter;

    /// <param name="format">The dataset's segments.</param>
    /// <param name="filters">The dataset's filters.</param>
    /// <param name="eog">The recordings' EOG channels, whether or not the dataset takes them.</param>
    public ControlMeasurer(SignalFormat format, FilterSpec filters, IReadOnlyList<string> eog)
    {
        (_format, _filters, _eog) = (format, filters, eog);
        _forehead = [.. Electrodes.Forehead(format.Channels).Take(MaxEyeChannels)];
        _rim = Electrodes.Rim(format.Channels);
        _beforeCue = ProbeChannels.Among(format.Channels.Count, MaxChannelsBeforeCue);
        _bins = (int)
            Math.Clamp(
                Math.Round(format.Samples / format.Rate / BinSeconds),
                1,
                Math.Min(MaxBins, format.Samples)
            );
        var highest = Math.Min(filters.Lowpass ?? double.MaxValue, 0.45 * format.Rate);
        _muscleFilter =
            highest > ControlFeatures.MuscleHertz
                ? new(Butterworth.Highpass(4, ControlFeatures.MuscleHertz / format.Rate))
                : null;
    }

    /// <param name="signals">The segment.</param>
    /// <param name="eog">The same stretch of the EOG channels, or null if its recording lacks them.</param>
    /// <param name="beforeCue">The dataset's channels just before the cue, or null if those were not recorded.</param>
    public ControlRows Measure(float[] signals, float[]? eog, float[]? beforeCue) =>
        new(
            Finite(eog is null || eog.Length + _forehead.Length == 0 ? null : Eyes(signals, eog)),
            Finite(_muscleFilter is null || _rim.Length == 0 ? null : Muscles(signals, _muscleFilter)),
            Finite(beforeCue is null ? null : BeforeCue(beforeCue))
        );

    public void Add(int segment, ControlRows rows) => _measured.Add((segment, rows));

    public IReadOnlyList<ControlFeatures> Features()
    {
        var binSeconds = _format.Samples / _format.Rate / _bins;
        return
        [
            Features(
                ControlFeatures.Eyes,
                rows => rows.Eyes,
                $"means over {binSeconds:0.##} s at {Listed(_eog.Concat(Named(_forehead)))}",
                "there is no EOG or forehead channel"
            ),
            Features(
                ControlFeatures.Muscles,
                rows => rows.Muscles,
                $"power above {ControlFeatures.MuscleHertz} Hz at {Listed(Named(_rim))}",
                _muscleFilter is null
                    ? $"the rate and filters leave nothing above {ControlFeatures.MuscleHertz} Hz"
                    : "there is no channel at the rim of the scalp"
            ),
            Features(
                ControlFeatures.BeforeCue,
                rows => rows.BeforeCue,
                $"the channels' mean and power in up to {BeforeCueSeconds} s before the cue",
                "the files hold no signals from before the cue"
            ),
        ];
    }

    private static float[]? Finite(float[]? row) => row is not null && FiniteRuns.AllFinite(row) ? row : null;

    private static float Mean(ReadOnlySpan<float> row) => RowSums.Moments(row).Mean;

    private static float LogVariance(ReadOnlySpan<float> row) => RowSums.Moments(row).LogVariance;

    private static string Listed(IEnumerable<string> channels)
    {
        const int MaxNamed = 9;
        List<string> names = [.. channels.Select(name => name.TrimEnd('.'))];
        return string.Join(", ", names.Take(MaxNamed))
            + (names.Count > MaxNamed ? $" and {names.Count - MaxNamed} more" : null);
    }

    private IEnumerable<string> Named(int[] channels) =>
        channels.Select(channel => _format.Channels[channel]);

    private ControlFeatures Features(
        string name,
        Func<ControlRows, float[]?> rowOf,
        string description,
        string whyNot
    )
    {
        var rows = _measured.Where(segment => rowOf(segment.Rows) is not null).ToList();

        // A control on a minority of the segments would not be comparable with the result.
        return 2 * rows.Count > _measured.Count
            ? ControlFeatures.Of(name, description, rows.ConvertAll(row => (row.Segment, rowOf(row.Rows)!)))
            : ControlFeatures.Impossible(name, whyNot);
    }

    // The bins show eye movements that follow the cue, and their spread shows blinks at any time. The segment's mean is
    // a feature of its own, so that an electrode's offset does not hide the bins.
    private float[] Eyes(float[] signals, float[] eog)
    {
        var length = _format.Samples;
        var features = new List<float>();
        foreach (
            var row in eog.Chunk(length)
                .Concat(_forehead.Select(channel => signals[(channel * length)..((channel + 1) * length)]))
        )
        {
            var mean = Mean(row);
            var bins = new float[_bins];
            for (var bin = 0; bin < _bins; bin++)
            {
                bins[bin] = Mean(row.AsSpan()[(bin * length / _bins)..((bin + 1) * length / _bins)]) - mean;
            }

            features.AddRange([
                .. bins,
                mean,
                _filters.Highpass > MaxHighpassForBlinks ? 0 : LogVariance(bins),
            ]);
        }

        return [.. features];
    }

    private float[] Muscles(float[] signals, ZeroPhaseFilter filter)
    {
        var length = _format.Samples;
        var rows = new float[_rim.Length * length];
        for (var row = 0; row < _rim.Length; row++)
        {
            Array.Copy(signals, _rim[row] * length, rows, row * length, length);
        }

        filter.Apply(rows, length);
        return
        [
            .. Enumerable.Range(0, _rim.Length).Select(row => LogVariance(rows.AsSpan(row * length, length))),
        ];
    }

    private float[] BeforeCue(float[] signals)
    {
        var length = signals.Length / _format.Channels.Count;
        var features = new float[2 * _beforeCue.Length];
        for (var index = 0; index < _beforeCue.Length; index++)
        {
            (features[2 * index], features[(2 * index) + 1]) = RowSums.Moments(
                signals.AsSpan(_beforeCue[index] * length, length)
            );
        }

        return features;
    }
}
