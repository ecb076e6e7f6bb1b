using System.Runtime.CompilerServices;
using EegSearch.Shared.Datasets;

namespace EegSearch.Eeg.Dependence;

/// <summary>
/// Finds segments that share samples from their signals alone, in any order and at any lag. Each position of a segment
/// gets a key that says whether some channels rise or fall there, which no offset or gain changes. A few keys of each
/// segment are remembered, and a later segment that has one of them is compared with it sample by sample.
/// </summary>
internal sealed class OverlapFinder
{
    private const int MaxProbes = 8;
    private const int KeyBits = 32;
    private const int Anchors = 9;
    private const int MaxMismatches = 16;
    private const int MaxPeriod = 128;

    // Second differences agree within this share of their mean size. That allows for rounding, and for a filter that was
    // run over each segment alone.
    private const double Tolerance = 0.05;

    // Smooth signals can agree by chance over a short stretch, so the stretch must have this many changes of curvature.
    private const int MinTurns = 32;

    private readonly Dictionary<ulong, (int Segment, int Position)> _anchors = [];
    private readonly DatasetWriter _written;
    private readonly int[] _probes;
    private readonly int _length;
    private readonly int _spacing;
    private readonly int _steps;
    private readonly ulong[] _keys;
    private readonly float[] _earlier;

    public OverlapFinder(DatasetWriter written, int channels, int length)
    {
        (_written, _length, _probes) = (written, length, ProbeChannels.Among(channels, MaxProbes));
        _steps = (KeyBits + _probes.Length - 1) / _probes.Length;

        // A key spans about a twelfth of a segment, which is the least overlap that is found.
        _spacing = Math.Max(1, length / (12 * _steps));
        _keys = new ulong[Math.Max(0, length - _spacing)];
        _earlier = new float[length];
    }

    /// <summary>Adds a segment, and links it to the earlier segments that it shares samples with.</summary>
    public void Add(int segment, ReadOnlySpan<float> signals, SegmentLinks links)
    {
        var keys = KeysOf(signals);
        var mismatches = 0;
        for (var position = 0; position < keys.Length && mismatches < MaxMismatches; position++)
        {
            if (
                _anchors.TryGetValue(keys[position], out var anchor)
                && !links.AreLinked(segment, anchor.Segment)
            )
            {
                var lag = anchor.Position - position;
                if (Match(signals, anchor.Segment, lag))
                {
                    links.Add(new SharedSamples(segment, anchor.Segment, lag));
                }
                else
                {
                    mismatches++;
                }
            }
        }

        for (var anchor = 0; anchor < Anchors && keys.Length > 0; anchor++)
        {
            Remember(segment, keys, anchor * (keys.Length - 1) / (Anchors - 1));
        }
    }

    // A key that recurs within its own segment comes from a flat or periodic stretch, such as mains hum. Such a stretch
    // would match at many lags, so a key nearer the segment's middle is tried instead.
    private void Remember(int segment, ReadOnlySpan<ulong> keys, int position)
    {
        var inwards = position < keys.Length / 2 ? 1 : -1;
        for (var tries = 0; tries < 4 && (uint)position < keys.Length; tries++, position += inwards)
        {
            if (keys.Count(keys[position]) == 1)
            {
                _anchors[keys[position]] = (segment, position);
                return;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<ulong> KeysOf(ReadOnlySpan<float> signals)
    {
        var mask = (1UL << (_steps * _probes.Length)) - 1;
        for (var at = 0; at < _keys.Length; at++)
        {
            var key = at < _spacing ? 0 : _keys[at - _spacing];
            foreach (var channel in _probes)
            {
                var sample = (channel * _length) + at;
                key = (key << 1) | (signals[sample + _spacing] > signals[sample] ? 1UL : 0);
            }

            _keys[at] = key & mask;
        }

        return _keys.AsSpan(Math.Min(_keys.Length, (_steps - 1) * _spacing));
    }

    private bool Match(ReadOnlySpan<float> signals, int earlier, int lag)
    {
        var (shared, turns, isDistinctive) = (_length - Math.Abs(lag), 0, false);
        foreach (var channel in _probes)
        {
            _written.ReadBack(earlier, channel, _earlier);
            var own = signals.Slice((channel * _length) + Math.Max(0, -lag), shared);
            if (!Agree(own, _earlier.AsSpan(Math.Max(0, lag), shared), Tolerance, ref turns))
            {
                return false;
            }
        }

        foreach (var channel in _probes)
        {
            isDistinctive = isDistinctive || !RepeatsItself(signals.Slice(channel * _length, _length));
        }

        return turns >= MinTurns && isDistinctive;
    }

    // Loud mains hum matches any other stretch of hum. It also matches itself a few periods on, as EEG never does.
    private static bool RepeatsItself(ReadOnlySpan<float> row)
    {
        var (stretch, turns, hasDiffered) = (Math.Min(MaxPeriod, row.Length / 2), 0, false);
        for (var period = 1; period <= stretch; period++)
        {
            var agrees = Agree(row[..stretch], row.Slice(period, stretch), 3 * Tolerance, ref turns);
            if (agrees && hasDiffered)
            {
                return true;
            }

            hasDiffered |= !agrees;
        }

        return !hasDiffered;
    }

    // Second differences ignore the slow transient that a filter leaves at a segment's ends.
    private static double Bend(ReadOnlySpan<float> row, int at) =>
        (double)row[at] - (2.0 * row[at - 1]) + row[at - 2];

    // Whether most second differences of one row are those of the other times one gain.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Agree(
        ReadOnlySpan<float> first,
        ReadOnlySpan<float> second,
        double tolerance,
        ref int turns
    )
    {
        double firstSize = 0,
            secondSize = 0;
        for (var at = 2; at < first.Length; at++)
        {
            firstSize += Math.Abs(Bend(first, at));
            secondSize += Math.Abs(Bend(second, at));
        }

        if (firstSize == 0 || secondSize == 0)
        {
            return firstSize == secondSize;
        }

        var (balance, last) = (0, 0.0);
        for (var at = 2; at < first.Length; at++)
        {
            var step = Bend(first, at) / firstSize;
            var other = Bend(second, at) / secondSize;
            if (step != 0 || other != 0)
            {
                balance += Math.Abs(step - other) * first.Length <= tolerance ? 1 : -1;
                turns += step * last < 0 ? 1 : 0;
                last = step;
            }
        }

        return balance > 0;
    }
}
