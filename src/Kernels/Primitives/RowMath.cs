using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EegSearch.Kernels.Primitives;

/// <summary>
/// Arithmetic along a row of samples. Sums are taken in one fixed order, whatever the CPU and the row's address.
/// </summary>
internal static class RowMath
{
    /// <summary>Less spread than this, relative to the mean, is rounding: the row is flat.</summary>
    public const double MinSpread = 1e-6;

    /// <summary>The first sixteen values, or as many as there are and then zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Load(ReadOnlySpan<float> values) =>
        values.Length >= Lanes.Count ? Vector512.Create(values) : LoadFew(values);

    /// <summary>Writes as many lanes as there is room for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Lanes lanes, Span<float> values)
    {
        if (values.Length >= Lanes.Count)
        {
            lanes.CopyTo(values);
        }
        else
        {
            StoreFew(lanes, values);
        }
    }

    /// <summary>The sum and the sum of squares of the distances from <paramref name="origin"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Sum, double Squares) Moments(ReadOnlySpan<float> row, float origin)
    {
        Lanes sums = default,
            squares = default;
        var index = 0;
        for (; index + Lanes.Count <= row.Length; index += Lanes.Count)
        {
            var distance = Vector512.Create(row[index..]) - Vector512.Create(origin);
            sums += distance;
            squares += distance * distance;
        }

        (double Sum, double Squares) total = (Vector512.Sum(sums), Vector512.Sum(squares));
        foreach (var value in row[index..])
        {
            double distance = value - origin;
            total = (total.Sum + distance, total.Squares + (distance * distance));
        }

        return total;
    }

    /// <summary>What to divide by: the standard deviation, or 1 for a flat signal.</summary>
    public static float Divisor(double mean, double variance)
    {
        var deviation = (float)Math.Sqrt(variance);
        return deviation > MinSpread * Math.Abs(mean) && float.IsNormal(deviation) ? deviation : 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Standardize(ReadOnlySpan<float> row, float mean, float deviation, Span<float> result)
    {
        var scale = 1 / deviation;
        var index = 0;
        for (; index + Lanes.Count <= row.Length; index += Lanes.Count)
        {
            ((Vector512.Create(row[index..]) - Vector512.Create(mean)) * scale).CopyTo(result[index..]);
        }

        for (; index < row.Length; index++)
        {
            result[index] = (row[index] - mean) * scale;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool AreFinite(ReadOnlySpan<float> values)
    {
        var zeros = Lanes.Zero;
        for (var index = 0; index < values.Length; index += Lanes.Count)
        {
            var lanes = Load(values[index..]);
            zeros += lanes - lanes;
        }

        return Vector512.Sum(zeros) == 0;
    }

    private static Lanes LoadFew(ReadOnlySpan<float> values)
    {
        Span<float> padded = stackalloc float[Lanes.Count];
        values.CopyTo(padded);
        return Vector512.Create<float>(padded);
    }

    private static void StoreFew(Lanes lanes, Span<float> values)
    {
        Span<float> all = stackalloc float[Lanes.Count];
        lanes.CopyTo(all);
        all[..values.Length].CopyTo(values);
    }
}
