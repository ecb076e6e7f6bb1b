using EegSearch.Eeg.Storage;

namespace EegSearch.Eeg.Recordings;

/// <summary>
/// A steady clock that is fitted to a time stamp for each sample. Stamps may be rounded, and a computer stamps samples late
/// and in bursts. Late stamps catch up, whereas lost samples delay every stamp after them. So a gap is a lasting rise in
/// the least delay of the next few seconds.
/// </summary>
internal sealed class SampleClock
{
    private const double LookaheadSeconds = 4;
    private const int MaxLookahead = 4096;
    private const int MaxProbes = 2048;

    // A step back of more than this is a new clock, and a step on of more than that is no part of steady sampling.
    private const double ResetSeconds = 0.1;
    private const double PauseSeconds = 0.4;

    // A computer's clock drifts by up to this share against an amplifier's.
    private const double MaxDrift = 0.005;
    private static readonly double[] _usualRates =
    [
        100,
        125,
        128,
        160,
        200,
        220,
        250,
        256,
        300,
        500,
        512,
        600,
        1000,
        1024,
        1200,
        2000,
        2048,
        4000,
        4096,
        5000,
    ];

    private readonly NumberLog<double> _stamps;
    private readonly List<long> _resets = [0];
    private readonly List<long> _starts;
    private readonly double _period;
    private readonly double _jitter;

    private SampleClock(NumberLog<double> stamps, IEnumerable<long> knownBreaks, double roughPeriod)
    {
        (_stamps, _period) = (stamps, roughPeriod);
        for (long sample = 1; sample < stamps.Count; sample++)
        {
            if (stamps[sample] < stamps[sample - 1] - ResetSeconds)
            {
                _resets.Add(sample);
            }
        }

        _starts = _resets = [.. _resets.Union(knownBreaks.Where(sample => sample < stamps.Count)).Order()];

        // Gaps are found with the period, and the period is fitted between the gaps.
        for (var round = 0; round < 3; round++)
        {
            _jitter = Jitter();
            _starts = [.. _resets.Concat(Stretches(_resets).SelectMany(Gaps)).Order()];
            var before = _period;
            _period = FittedPeriod() is > 0 and var fitted && double.IsFinite(fitted) ? fitted : _period;
            if (Math.Abs(before - _period) * Lookahead < 0.05 * _period)
            {
                break;
            }
        }
    }

    public double MeasuredRate => 1 / _period;

    /// <summary>The whole or usual rate that the measured one stands for, or else the measured rate.</summary>
    public double Rate =>
        IsAsMeasured(Math.Round(MeasuredRate))
            ? Math.Round(MeasuredRate)
            : _usualRates.FirstOrDefault(
                usual => Math.Abs((MeasuredRate / usual) - 1) < MaxDrift,
                Math.Round(MeasuredRate, 6)
            );

    private int Lookahead => (int)Math.Clamp(LookaheadSeconds / _period, 1, MaxLookahead);

    /// <summary>Null if the stamps never move on.</summary>
    /// <param name="stamps">Finite times in seconds.</param>
    /// <param name="knownBreaks">Samples at which a new recording or trial is known to start.</param>
    public static SampleClock? Fit(NumberLog<double> stamps, IEnumerable<long> knownBreaks) =>
        RoughPeriod(stamps) is { } period ? new SampleClock(stamps, knownBreaks, period) : null;

    /// <summary>The gaps, and the time of each stretch in samples of the given rate.</summary>
    public Timeline TimelineAt(double rate)
    {
        var breaks = _starts.Skip(1).ToList();
        return breaks.TrueForAll(sample => _stamps[sample] > _stamps[sample - 1])
            ? Timeline.Timed(
                [.. breaks.Select(sample => (sample, (_stamps[sample] - _stamps[0]) * rate))],
                IsAsMeasured(rate) ? 1 : rate * _period
            )
            : Timeline.BrokenAt(breaks);
    }

    /// <summary>The sample at a time on the stamps' clock. It is NaN within a gap, and may lie before or after all samples.</summary>
    public double SampleAt(double time)
    {
        const int Neighbours = 64;
        var (first, end) = Stretches(_starts)
            .MinBy(stretch => Math.Max(_stamps[stretch.First] - time, time - _stamps[stretch.End - 1]));
        var (low, high) = (first, end - 1);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = _stamps[middle] < time ? (middle + 1, high) : (low, middle);
        }

        // The stamps nearby are averaged, which removes their jitter and follows a rate that wanders.
        var (from, to) = (Math.Max(first, low - Neighbours), Math.Min(end, low + Neighbours));
        var sample = Enumerable
            .Range(0, (int)(to - from))
            .Average(index => from + index + ((time - _stamps[from + index]) / _period));
        return (sample < first - 0.5 && first > 0) || (sample > end - 0.5 && end < _stamps.Count)
            ? double.NaN
            : sample;
    }

    // The median over the longest windows that mostly hold no pause. Stamps in whole seconds have no such windows.
    private static double? RoughPeriod(NumberLog<double> stamps)
    {
        foreach (var window in (int[])[1024, 256, 64, 16, 4, 1])
        {
            var windows = (stamps.Count - 1) / window;
            var probes = (int)Math.Min(windows, 64);
            var slopes = Enumerable
                .Range(0, probes)
                .Select(probe => Slope(probe * windows / probes * window, window))
                .Where(slope => slope > 0)
                .Order()
                .ToList();
            if (windows >= (window == 1 ? 1 : 4) && 2 * slopes.Count > probes)
            {
                return slopes[(slopes.Count - 1) / 2];
            }
        }

        var overall = stamps.Count < 2 ? 0 : (stamps[stamps.Count - 1] - stamps[0]) / (stamps.Count - 1);
        return overall > 0 && double.IsFinite(overall) ? overall : null;

        double Slope(long first, int window) =>
            Enumerable
                .Range(0, window)
                .All(at => stamps[first + at + 1] - stamps[first + at] is > -ResetSeconds and < PauseSeconds)
                ? (stamps[first + window] - stamps[first]) / window
                : 0;
    }

    // Whether the stamps' rounding and jitter could explain the difference from this rate.
    private bool IsAsMeasured(double rate) =>
        Math.Abs((rate * _period) - 1) <= (_jitter * _starts.Count / (_stamps.Count * _period)) + 1e-9;

    private IEnumerable<(long First, long End)> Stretches(List<long> starts) =>
        starts.Zip(starts.Skip(1).Append(_stamps.Count));

    // How late stamps commonly are. It is the 95th percentile, so that a rare stall does not hide every short gap.
    private double Jitter()
    {
        var every = Math.Max(1, _stamps.Count / MaxProbes) | 1;
        var late = Stretches(_resets)
            .SelectMany(Delays)
            .Where(each => each.Sample % every == 0)
            .Select(each => each.Own - each.Least)
            .Order()
            .ToList();
        return late[(late.Count - 1) * 95 / 100];
    }

    private IEnumerable<long> Gaps((long First, long End) stretch)
    {
        var before = double.NaN;
        foreach (var (sample, _, least) in Delays(stretch))
        {
            // Near the end a late burst has no time to catch up, so there it takes a larger rise.
            var needed = Math.Max(_period / 2, (stretch.End - sample < Lookahead ? 3 : 1) * _jitter);
            if (least - before > needed)
            {
                yield return sample;
            }

            before = least;
        }
    }

    // Each stamp's delay, and the least delay from it to a lookahead later, by a queue whose delays rise.
    private IEnumerable<(long Sample, double Own, double Least)> Delays((long First, long End) stretch)
    {
        var (origin, lookahead) = (_stamps[stretch.First], Lookahead);
        var queue = new (long Sample, double Delay)[Math.Min(lookahead, stretch.End - stretch.First) + 1];
        long head = 0,
            tail = 0,
            next = stretch.First;
        for (var sample = stretch.First; sample < stretch.End; sample++)
        {
            head += tail > head && queue[head % queue.Length].Sample < sample ? 1 : 0;
            for (; next < Math.Min(stretch.End, sample + lookahead); next++)
            {
                var delay = DelayOf(next);
                while (tail > head && queue[(tail - 1) % queue.Length].Delay >= delay)
                {
                    tail--;
                }

                queue[tail++ % queue.Length] = (next, delay);
            }

            yield return (sample, DelayOf(sample), queue[head % queue.Length].Delay);
        }

        double DelayOf(long sample) => _stamps[sample] - origin - ((sample - stretch.First) * _period);
    }

    // Least squares, with one slope for all stretches and a start for each.
    private double FittedPeriod()
    {
        double products = 0,
            squares = 0;
        foreach (var (first, end) in Stretches(_starts))
        {
            var origin = _stamps[first];
            for (var sample = first; sample < end; sample++)
            {
                var centred = sample - ((first + end - 1) / 2.0);
                (products, squares) = (
                    products + (centred * (_stamps[sample] - origin)),
                    squares + (centred * centred)
                );
            }
        }

        return products / squares;
    }
}
