using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EegSearch.Kernels.Primitives;

/// <summary>
/// The three inner loops for CPUs without AVX-512, whose registers cannot hold whole blocks. They take a few lanes at a time,
/// and add in the same order.
/// </summary>
internal static unsafe class HalfWidth
{
    public static bool IsNeeded => !Avx512F.IsSupported;

    /// <summary>Up to four rows of a <see cref="Primitives.MatrixProduct"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MatrixProduct(
        in ScalarMatrix factors,
        in VectorMatrix values,
        in VectorMatrix result,
        int lastRow,
        int terms,
        int columns,
        bool add
    )
    {
        long second = Math.Min(1, lastRow),
            third = Math.Min(2, lastRow),
            resultRow = result.Row * Lanes.Count;
        for (var column = 0; column < columns; column += 3)
        {
            var (from, to) = (
                new Spacing(values.Column, columns - column),
                new Spacing(result.Column, columns - column)
            );
            for (var lane = 0; lane < Lanes.Count; lane += Vector<float>.Count)
            {
                var target = (float*)(result.Start + (column * result.Column)) + lane;
                Three sums0 = default,
                    sums1 = default,
                    sums2 = default,
                    sums3 = default;
                if (add)
                {
                    sums0.Load(target, to);
                    sums1.Load(target + (second * resultRow), to);
                    sums2.Load(target + (third * resultRow), to);
                    sums3.Load(target + (lastRow * resultRow), to);
                }

                float* factor = factors.Start,
                    value = (float*)(values.Start + (column * values.Column)) + lane;
                long row1 = second * factors.Row,
                    row2 = third * factors.Row,
                    row3 = lastRow * factors.Row;
                long nextFactor = factors.Column,
                    nextValue = values.Row * Lanes.Count;
                for (var left = terms; left > 0; left--, factor += nextFactor, value += nextValue)
                {
                    Three loaded = default;
                    loaded.Load(value, from);
                    sums0.Add(loaded, new Vector<float>(*factor));
                    sums1.Add(loaded, new Vector<float>(factor[row1]));
                    sums2.Add(loaded, new Vector<float>(factor[row2]));
                    sums3.Add(loaded, new Vector<float>(factor[row3]));
                }

                sums0.Store(target, to);
                sums1.Store(target + (second * resultRow), to);
                sums2.Store(target + (third * resultRow), to);
                sums3.Store(target + (lastRow * resultRow), to);
            }
        }
    }

    /// <summary>Up to four rows of a <see cref="Primitives.WeightGradient"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void WeightGradient(
        in VectorMatrix left,
        in VectorMatrix right,
        float* totals,
        long totalsRow,
        int lastRow,
        int terms,
        int columns
    )
    {
        var sums = stackalloc Lanes[12];
        var adjacent = new Spacing(1, 3);
        long leftRow = left.Row * Lanes.Count,
            nextFactor = left.Column * Lanes.Count,
            nextValue = right.Column * Lanes.Count;
        long row1 = Math.Min(1, lastRow) * leftRow,
            row2 = Math.Min(2, lastRow) * leftRow,
            row3 = lastRow * leftRow;
        for (var term = 0; term < terms; term += 3)
        {
            var from = new Spacing(right.Row, terms - term);
            for (var lane = 0; lane < Lanes.Count; lane += Vector<float>.Count)
            {
                Three sums0 = default,
                    sums1 = default,
                    sums2 = default,
                    sums3 = default;
                float* factor = (float*)left.Start + lane,
                    value = (float*)(right.Start + (term * right.Row)) + lane;
                for (var rest = columns; rest > 0; rest--, factor += nextFactor, value += nextValue)
                {
                    Three loaded = default;
                    loaded.Load(value, from);
                    sums0.Add(loaded, Vector.Load(factor));
                    sums1.Add(loaded, Vector.Load(factor + row1));
                    sums2.Add(loaded, Vector.Load(factor + row2));
                    sums3.Add(loaded, Vector.Load(factor + row3));
                }

                sums0.Store((float*)sums + lane, adjacent);
                sums1.Store((float*)(sums + 3) + lane, adjacent);
                sums2.Store((float*)(sums + 6) + lane, adjacent);
                sums3.Store((float*)(sums + 9) + lane, adjacent);
            }

            for (var row = 0; row <= lastRow; row++)
            {
                for (var own = 0; own < Math.Min(3, terms - term); own++)
                {
                    totals[(row * totalsRow) + term + own] += Vector512.Sum(sums[(3 * row) + own]);
                }
            }
        }
    }

    /// <summary>One group of <see cref="VectorMath.Slide"/>'s sums: three, three and two of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Slide(Lanes* factors, int terms, Lanes* values, Lanes* sums)
    {
        Spacing three = new(1, 3),
            two = new(1, 2);
        for (var lane = 0; lane < Lanes.Count; lane += Vector<float>.Count)
        {
            Three first = default,
                second = default,
                third = default,
                loaded = default;
            float* factor = (float*)factors + lane,
                value = (float*)values + lane;
            for (var left = terms; left > 0; left--, factor += Lanes.Count, value += Lanes.Count)
            {
                var weight = Vector.Load(factor);
                loaded.Load(value, three);
                first.Add(loaded, weight);
                loaded.Load(value + (3 * Lanes.Count), three);
                second.Add(loaded, weight);
                loaded.Load(value + (6 * Lanes.Count), two);
                third.Add(loaded, weight);
            }

            first.Store((float*)sums + lane, three);
            second.Store((float*)(sums + 3) + lane, three);
            third.Store((float*)(sums + 6) + lane, two);
        }
    }

    /// <summary>
    /// How many numbers after the first vector the other two are. Where fewer are left, the last is done again.
    /// </summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Spacing(long vectors, int left)
    {
        public readonly long Second = Math.Min(1, left - 1) * vectors * Lanes.Count;
        public readonly long Third = Math.Min(2, left - 1) * vectors * Lanes.Count;
    }

    private struct Three
    {
        private Vector<float> _first,
            _second,
            _third;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Load(float* start, Spacing spacing)
        {
            _first = Vector.Load(start);
            _second = Vector.Load(start + spacing.Second);
            _third = Vector.Load(start + spacing.Third);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(in Three values, Vector<float> factor)
        {
            _first = Vector.MultiplyAddEstimate(values._first, factor, _first);
            _second = Vector.MultiplyAddEstimate(values._second, factor, _second);
            _third = Vector.MultiplyAddEstimate(values._third, factor, _third);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(float* start, Spacing spacing)
        {
            _first.Store(start);
            _second.Store(start + spacing.Second);
            _third.Store(start + spacing.Third);
        }
    }
}
