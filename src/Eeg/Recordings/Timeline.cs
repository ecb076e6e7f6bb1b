namespace EegSearch.Eeg.Recordings;

/// <summary>Where a recording was paused or spliced.</summary>
internal sealed class Timeline
{
    private readonly long[] _breaks;

    // When each stretch began, in samples since the start of the recording. Null if the file does not say.
    private readonly double[]? _clock;

    // How far the clock moves in one stored sample. It differs from 1 where a computer's clock drifts against the amplifier's.
    private readonly double _pace;

    private Timeline(long[] breaks, double[]? clock, double pace = 1) =>
        (_breaks, _clock, _pace) = (breaks, clock, pace);

    public static Timeline Unbroken { get; } = new([], null);

    /// <summary>The first sample of each stretch but the first.</summary>
    public IReadOnlyList<long> Breaks => _breaks;

    /// <summary>Stretches that begin at these samples, with pauses of unknown length.</summary>
    public static Timeline BrokenAt(IEnumerable<long> samples) =>
        new([.. samples.Where(sample => sample > 0).Distinct().Order()], null);

    /// <summary>
    /// Stretches after the first, in rising order, each with its time in samples since the recording began.
    /// </summary>
    public static Timeline Timed(IReadOnlyList<(long Sample, double Clock)> stretches, double pace = 1) =>
        new(
            [.. stretches.Select(stretch => stretch.Sample)],
            [.. stretches.Select(stretch => stretch.Clock)],
            pace
        );

    /// <summary>The same with further breaks, at which the clock runs on.</summary>
    public Timeline WithBreaks(IEnumerable<long> samples)
    {
        long[] breaks = [.. samples.Where(sample => sample > 0).Union(_breaks).Order()];
        return new(
            breaks,
            _clock is null ? null : Array.ConvertAll(breaks, sample => ClockAt(sample)),
            _pace
        );
    }

    public (long Start, long End) StretchAt(long sample, long samples)
    {
        var passed = CountUpTo(_breaks, sample);
        return (
            passed > 0 ? _breaks[passed - 1] : 0,
            passed < _breaks.Length ? Math.Min(_breaks[passed], samples) : samples
        );
    }

    /// <summary>
    /// The stored sample for a time (in samples since the recording began), or NaN within a pause.
    /// </summary>
    public double SampleAt(double clock)
    {
        if (_clock is null)
        {
            return clock;
        }

        var passed = CountUpTo(_clock, clock + 0.5);
        var sample =
            passed > 0
                ? _breaks[passed - 1] + (Math.Max(0, clock - _clock[passed - 1]) / _pace)
                : clock / _pace;
        return passed < _breaks.Length && sample >= _breaks[passed] - 0.5 ? double.NaN : sample;
    }

    /// <summary>The time of a stored sample, in samples since the recording began.</summary>
    public double ClockAt(double sample) =>
        _clock is not null && CountUpTo(_breaks, (long)sample) is > 0 and var passed
            ? _clock[passed - 1] + ((sample - _breaks[passed - 1]) * _pace)
            : sample * _pace;

    private static int CountUpTo<T>(T[] sorted, T value)
    {
        var found = Array.BinarySearch(sorted, value);
        return found < 0 ? ~found : found + 1;
    }
}
