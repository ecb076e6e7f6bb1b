using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EegSearch.Kernels.Primitives;

/// <summary>Operations on consecutive vectors.</summary>
internal static unsafe class VectorMath
{
    /// <summary>How many sums <see cref="Slide"/> makes at a time.</summary>
    public const int SlideWidth = 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Clear(Lanes* values, long count) =>
        NativeMemory.Clear(values, (nuint)(count * sizeof(Lanes)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(Lanes* source, Lanes* destination, long count) =>
        NativeMemory.Copy(source, destination, (nuint)(count * sizeof(Lanes)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Lanes Sum(Lanes* values, long count, long stride = 1)
    {
        var sum = Lanes.Zero;
        for (; count > 0; count--, values += stride)
        {
            sum += *values;
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Shift(Lanes* values, float shift, Lanes* result, long count)
    {
        for (long index = 0; index < count; index++)
        {
            result[index] = values[index] + Vector512.Create(shift);
        }
    }

    /// <summary>
    /// Sets each sum to the factors times the values from its own position on. It makes whole groups of
    /// <see cref="SlideWidth"/> sums, so both the values and the sums need that much room after them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Slide(Lanes* factors, int terms, Lanes* values, Lanes* sums, int count)
    {
        for (var first = 0; first < count; first += SlideWidth, sums += SlideWidth)
        {
            if (HalfWidth.IsNeeded)
            {
                HalfWidth.Slide(factors, terms, values + first, sums);
                continue;
            }

            Lanes s0 = default,
                s1 = default,
                s2 = default,
                s3 = default,
                s4 = default,
                s5 = default,
                s6 = default,
                s7 = default;
            var value = values + first;
            for (Lanes* factor = factors, end = factors + terms; factor < end; factor++, value++)
            {
                var weight = *factor;
                s0 = Vector512.MultiplyAddEstimate(weight, value[0], s0);
                s1 = Vector512.MultiplyAddEstimate(weight, value[1], s1);
                s2 = Vector512.MultiplyAddEstimate(weight, value[2], s2);
                s3 = Vector512.MultiplyAddEstimate(weight, value[3], s3);
                s4 = Vector512.MultiplyAddEstimate(weight, value[4], s4);
                s5 = Vector512.MultiplyAddEstimate(weight, value[5], s5);
                s6 = Vector512.MultiplyAddEstimate(weight, value[6], s6);
                s7 = Vector512.MultiplyAddEstimate(weight, value[7], s7);
            }

            sums[0] = s0;
            sums[1] = s1;
            sums[2] = s2;
            sums[3] = s3;
            sums[4] = s4;
            sums[5] = s5;
            sums[6] = s6;
            sums[7] = s7;
        }
    }
}
