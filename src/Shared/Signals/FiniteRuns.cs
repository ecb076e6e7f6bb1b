using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EegSearch.Shared.Signals;

/// <summary>Finds what lies between missing samples.</summary>
public static class FiniteRuns
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool AllFinite(ReadOnlySpan<float> values)
    {
        // Zero times anything finite is zero, and times anything else is NaN.
        var vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        var sums = Vector<float>.Zero;
        foreach (var vector in vectors)
        {
            sums += vector * 0;
        }

        var sum = Vector.Sum(sums);
        foreach (var value in values[(vectors.Length * Vector<float>.Count)..])
        {
            sum += value * 0;
        }

        return sum == 0;
    }

    public static List<(int Start, int Count)> Of(ReadOnlySpan<float> values)
    {
        if (AllFinite(values))
        {
            return [(0, values.Length)];
        }

        var runs = new List<(int, int)>();
        var start = 0;
        for (var at = 0; at <= values.Length; at++)
        {
            if (at == values.Length || !float.IsFinite(values[at]))
            {
                if (at > start)
                {
                    runs.Add((start, at - start));
                }

                start = at + 1;
            }
        }

        return runs;
    }
}
