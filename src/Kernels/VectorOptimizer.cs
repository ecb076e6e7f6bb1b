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
    public void Step(Span<float> weights, ReadOnlySpan<float> gradients, EpochPlan epoch)
    {
        var next = rule.After(Steps++, epoch);
        var (penalty, shrink, correction) = (
            (float)rule.Penalty,
            (float)next.Shrink,
            (float)next.RootCorrection
        );
        var (rate, decay, gain, isAdam) = (
            (float)next.Rate,
            (float)next.FirstDecay,
            (float)next.FirstGain,
            rule.IsAdam
        );
        Span<float> firsts = Moments.AsSpan(0, Moments.Length / 2),
            seconds = Moments.AsSpan(Moments.Length / 2);
        for (var index = 0; index < weights.Length; index += Lanes.Count)
        {
            var weight = RowMath.Load(weights[index..]);
            var step = RowMath.Load(gradients[index..]) + (weight * penalty);
            if (!firsts.IsEmpty)
            {
                var first = (RowMath.Load(firsts[index..]) * decay) + (step * gain);
                RowMath.Store(first, firsts[index..]);
                if (isAdam)
                {
                    var second =
                        (RowMath.Load(seconds[index..]) * (float)UpdateRule.SecondDecay)
                        + (step * step * (float)(1 - UpdateRule.SecondDecay));
                    RowMath.Store(second, seconds[index..]);
                    first /=
                        (Vector512.Sqrt(second) * correction) + Vector512.Create((float)UpdateRule.Epsilon);
                }

                step = first;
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
