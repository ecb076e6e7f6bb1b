using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EegSearch.Shared.Models.Layers;

namespace EegSearch.Kernels.Primitives;

/// <summary>Activation functions and their slopes. Each passes a NaN on, so that divergence is seen.</summary>
internal static class Activations
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Apply(Activation? function, Lanes x) =>
        function switch
        {
            null => x,
            Activation.Elu => Vector512.ConditionalSelect(
                Vector512.GreaterThan(x, Lanes.Zero),
                x,
                Exp(x) - Lanes.One
            ),
            Activation.Square => x * x,
            Activation.Relu => Vector512.AndNot(x, Vector512.LessThan(x, Lanes.Zero)),
            Activation.LeakyRelu => Vector512.ConditionalSelect(
                Vector512.GreaterThan(x, Lanes.Zero),
                x,
                x * Activate.LeakySlope
            ),
            _ => Unknown(function),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Slope(Activation? function, Lanes x) =>
        function switch
        {
            null => Lanes.One,
            Activation.Elu => Vector512.ConditionalSelect(
                Vector512.GreaterThan(x, Lanes.Zero),
                Lanes.One,
                Exp(x)
            ),
            Activation.Square => x + x,
            Activation.Relu => Vector512.GreaterThan(x, Lanes.Zero) & Lanes.One,
            Activation.LeakyRelu => Vector512.ConditionalSelect(
                Vector512.GreaterThan(x, Lanes.Zero),
                Lanes.One,
                Vector512.Create(Activate.LeakySlope)
            ),
            _ => Unknown(function),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Sigmoid(Lanes x) => Lanes.One / (Lanes.One + Exp(-x));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Tanh(Lanes x) => (Vector512.Create(2f) / (Lanes.One + Exp(x * -2))) - Lanes.One;

    /// <summary>
    /// Zero for a gradient that has all but vanished. Left to shrink it turns subnormal, which many CPUs are slow at.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Flush(Lanes x) =>
        Vector512.AndNot(x, Vector512.LessThan(Vector512.Abs(x), Vector512.Create(1e-25f)));

    private static Lanes Unknown(Activation? function) =>
        throw new NotSupportedException($"There is no vector kernel for the activation {function}.");

    // Vector512.Exp works in doubles and takes several times as long. This is within 3e-7 for the range that it clamps to:
    // x = n log 2 + r, with e^r from its Taylor series and 2^n written into the exponent's bits.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Exp(Lanes x)
    {
        x = Vector512.ConditionalSelect(
            Vector512.LessThan(x, Vector512.Create(-80f)),
            Vector512.Create(-80f),
            x
        );
        x = Vector512.ConditionalSelect(
            Vector512.GreaterThan(x, Vector512.Create(80f)),
            Vector512.Create(80f),
            x
        );
        var rounder = Vector512.Create((float)(3 << 22));
        var shifted = Vector512.MultiplyAddEstimate(x, Vector512.Create(1.442695f), rounder);
        var n = shifted - rounder;
        var r = Vector512.MultiplyAddEstimate(n, Vector512.Create(-0.693359375f), x);
        r = Vector512.MultiplyAddEstimate(n, Vector512.Create(2.1219444e-4f), r);
        var series = Vector512.MultiplyAddEstimate(r, Vector512.Create(1f / 720), Vector512.Create(1f / 120));
        series = Vector512.MultiplyAddEstimate(series, r, Vector512.Create(1f / 24));
        series = Vector512.MultiplyAddEstimate(series, r, Vector512.Create(1f / 6));
        series = Vector512.MultiplyAddEstimate(series, r, Vector512.Create(0.5f));
        series = Vector512.MultiplyAddEstimate(series, r, Lanes.One);
        series = Vector512.MultiplyAddEstimate(series, r, Lanes.One);
        return series * ((shifted.AsInt32() << 23) + Lanes.One.AsInt32()).AsSingle();
    }
}
