using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace EegSearch.Eeg.Preparation;

/// <summary>Measures of a segment's size, in microvolts.</summary>
internal static class Amplitude
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double MeanAbsolute(ReadOnlySpan<float> signals)
    {
        var sum = 0.0;
        foreach (var value in signals)
        {
            sum += Math.Abs(value);
        }

        return sum / signals.Length;
    }

    /// <summary>A warning if the middle channel's standard deviation is far from the tens of microvolts that EEG has.</summary>
    public static string? WhyImplausible(float[] signals, int length)
    {
        var spreads = signals
            .Chunk(length)
            .Select(row => TensorPrimitives.StdDev<float>(row))
            .Order()
            .ToList();
        return spreads[spreads.Count / 2] switch
        {
            > 0 and < 1e-3f =>
                "The values are so small that they may be volts. If the file stores no unit, add 'unit: V'. If it states a wrong one, add 'gain: 1e6'.",
            > 0 and < 0.1f =>
                "The values are so small that they may be millivolts. If the file stores no unit, add 'unit: mV'. If it states a wrong one, add 'gain: 1000'.",
            > 2000 and var spread =>
                "The values are far too large for EEG in microvolts, so the unit may be wrong. "
                    + $"'gain' multiplies them: 'gain: {(spread > 1e6 ? "1e-6" : "0.001")}' would give a usual size.",
            _ => null,
        };
    }

    /// <summary>The widest range of any one channel.</summary>
    public static double PeakToPeak(ReadOnlySpan<float> signals, int length)
    {
        var widest = 0.0;
        for (; !signals.IsEmpty; signals = signals[length..])
        {
            var row = signals[..length];
            widest = Math.Max(widest, (double)TensorPrimitives.Max(row) - TensorPrimitives.Min(row));
        }

        return widest;
    }

    /// <summary>
    /// The mean plus a number of population standard deviations, which is what NumPy's <c>std</c> gives.
    /// </summary>
    public static double Threshold(IReadOnlyList<double> sizes, double deviations)
    {
        var mean = sizes.Average();
        var spread = Math.Sqrt(sizes.Average(size => (size - mean) * (size - mean)));

        // The minimum margin keeps rounding in the mean from making outliers of segments of equal size.
        return mean + Math.Max(deviations * spread, 1e-9 * mean);
    }
}
