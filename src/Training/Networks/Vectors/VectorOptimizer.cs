using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EegSearch.Training.Input;

namespace EegSearch.Training.Networks.Vectors;

/// <summary>Updates all weights in one pass, and then applies max-norm.</summary>
internal sealed class VectorOptimizer(Network network, EngineState state)
{
    public float[] Moments { get; } =
        state.Moments.Length > 0 || !network.Update.HasMoments
            ? [.. state.Moments]
            : new float[2 * network.Layout.Trainable];

    public long Steps { get; private set; } = state.Steps;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(Span<float> weights, ReadOnlySpan<float> gradients)
    {
        var rule = network.Update;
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
            var weight = Rows.Load(weights[index..]);
            var step = Rows.Load(gradients[index..]) + (weight * penalty);
            if (!firsts.IsEmpty)
            {
                var first =
                    (Rows.Load(firsts[index..]) * (float)UpdateRule.FirstDecay)
                    + (step * (float)(1 - UpdateRule.FirstDecay));
                var second =
                    (Rows.Load(seconds[index..]) * (float)UpdateRule.SecondDecay)
                    + (step * step * (float)(1 - UpdateRule.SecondDecay));
                Rows.Store(first, firsts[index..]);
                Rows.Store(second, seconds[index..]);
                step =
                    first
                    / ((Vector512.Sqrt(second) * correction) + Vector512.Create((float)UpdateRule.Epsilon));
            }

            Rows.Store((weight * shrink) - (step * rate), weights[index..]);
        }

        foreach (var slot in network.Layout.Slots)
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
            if (Math.Sqrt(Rows.Moments(rows[..length], 0).Squares) / most is > 1 and var excess)
            {
                Rows.Standardize(rows[..length], 0, (float)excess, rows);
            }
        }
    }
}
