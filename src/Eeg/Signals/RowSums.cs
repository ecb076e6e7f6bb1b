using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EegSearch.Eeg.Signals;

/// <summary>
/// Sums along a row of samples. TensorPrimitives has these too, but compiling its versions takes longer than preparing a
/// small dataset does.
/// </summary>
internal static class RowSums
{
    private const double MinVariance = 1e-30;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Dot(ReadOnlySpan<float> first, ReadOnlySpan<float> second)
    {
        var left = MemoryMarshal.Cast<float, Vector<float>>(first);
        var right = MemoryMarshal.Cast<float, Vector<float>>(second)[..left.Length];
        var sums = Vector<float>.Zero;
        for (var at = 0; at < left.Length; at++)
        {
            sums += left[at] * right[at];
        }

        var sum = Vector.Sum(sums);
        for (var at = left.Length * Vector<float>.Count; at < first.Length; at++)
        {
            sum += first[at] * second[at];
        }

        return sum;
    }

    /// <summary>The mean and the logarithm of the variance, which is finite for a flat row too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (float Mean, float LogVariance) Moments(ReadOnlySpan<float> row)
    {
        // Moments are taken about the first sample, so that an electrode's offset does not cancel the variance's digits.
        double sum = 0,
            squares = 0;
        foreach (var value in row)
        {
            var distance = (double)value - row[0];
            (sum, squares) = (sum + distance, squares + (distance * distance));
        }

        var mean = sum / row.Length;
        return (
            (float)(row[0] + mean),
            (float)Math.Log(Math.Max((squares / row.Length) - (mean * mean), MinVariance))
        );
    }

    /// <summary>Writes the step from each sample to the next, which is one value fewer than the row has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Steps(ReadOnlySpan<float> row, Span<float> steps)
    {
        for (var at = 0; at < steps.Length; at++)
        {
            steps[at] = row[at + 1] - row[at];
        }
    }
}
