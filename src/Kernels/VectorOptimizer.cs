using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EegSearch.Kernels.Engines;
using EegSearch.Kernels.Primitives;

namespace EegSearch.Kernels;

/// <summary>Updates all weights in one pass, and then applies max-norm.</summary>
internal sealed class VectorOptimizer(WeightLayout layout, UpdateRule rule, EngineState state)
{
    public float[] Moments { get; } =
        state.Moments.Length > 0 || !rule.HasMoments ? [.. state.Moments] : new float[2 * layout.Trainable];

    public long Steps { get; private set; } = state.Steps;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(Span<float> weights, ReadOnlySpan<float> gradients)
    {
        Steps++;
        var (penalty, shrink, correction) = (
            (float)rule.Penalty,
            (float)rule.Shrink,
            (float)UpdateRule.RootCorrection(Steps)
        );
        var rate = (float)(rule.HasMoments ? rule.CorrectedRate(Steps) : rule.Rate);
        Span<float> firsts = Moments.AsSpan(0, Moments.Length / 2),
            seconds = Moments.AsSpan(Moments.Length / 2);
        for (var index = 0; index < weights.Length; index += Lanes.Count)
        {
            var weight = RowMath.Load(weights[index..]);
            var step = RowMath.Load(gradients[index..]) + (weight * penalty);
            if (!firsts.IsEmpty)
            {
                var first =
                    (RowMath.Load(firsts[index..]) * (float)UpdateRule.FirstDecay)
                    + (step * (float)(1 - UpdateRule.FirstDecay));
                var second =
                    (RowMath.Load(seconds[index..]) * (float)UpdateRule.SecondDecay)
                    + (step * step * (float)(1 - UpdateRule.SecondDecay));
                RowMath.Store(first, firsts[index..]);
                RowMath.Store(second, seconds[index..]);
                step =
                    first
                    / ((Vector512.Sqrt(second) * correction) + Vector512.Create((float)UpdateRule.Epsilon));
            }

            RowMath.Store((weight * shrink) - (step * rate), weights[index..]);
        }

        foreach (var slot in layout.Slots)
        {
            if (slot.Weight.MaxNorm > 0)
            {
                Limit(weights[slot.Range], slot.Size / slot.Weight.Shape[0], slot.Weight.MaxNorm);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Limit(Span<float> rows, int length, double most)
    {
        for (; !rows.IsEmpty; rows = rows[length..])
        {
            if (Math.Sqrt(RowMath.Moments(rows[..length], 0).Squares) / most is > 1 and var excess)
            {
                RowMath.Standardize(rows[..length], 0, (float)excess, rows);
            }
        }
    }
}
