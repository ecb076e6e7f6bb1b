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

    /// <summary>The mean plus so many standard deviations, as NumPy's <c>std</c> has them.</summary>
    public static double Threshold(IReadOnlyList<double> sizes, double deviations)
    {
        var mean = sizes.Average();
        var spread = Math.Sqrt(sizes.Average(size => (size - mean) * (size - mean)));

        // Equal sizes must not be told apart by the rounding of their mean.
        return mean + Math.Max(deviations * spread, 1e-9 * mean);
    }
}
