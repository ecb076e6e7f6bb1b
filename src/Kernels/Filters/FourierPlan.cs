using System.Runtime.CompilerServices;

namespace EegSearch.Kernels.Filters;

/// <summary>
/// A block of a convolution as three real matrices: outputs = C ((A inputs) * (B taps)), bin by bin. The bins are those of a
/// Fourier transform of <paramref name="Period"/> points, with Gauss's three real products for each complex one. The transforms
/// are shared by all planes and filters, so as plain matrices they cost little, and they can have any length.
/// </summary>
internal readonly record struct FourierPlan(int Outputs, int Period)
{
    private const int MaxBlockLength = 128;
    private const long MaxWeights = 1 << 25;

    // The transforms' larger buffers leave the caches, so a plan must save this much to be faster.
    private const double Handicap = 1.4;

    public int Bins => 1 + (3 * ((Period - 1) / 2)) + (1 - (Period % 2));

    /// <summary>The plan with the fewest operations; null where the direct way has fewer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static FourierPlan? Best(FilterShape shape)
    {
        var (steps, pairs) = (shape.Steps, (double)shape.Filters * shape.Terms);
        var least = pairs * steps.Taps * steps.Outputs / Handicap;
        FourierPlan? best = null;
        for (var outputs = 2; outputs <= Math.Min(MaxBlockLength, steps.Outputs); outputs++)
        {
            // In a lone block the padding at the two ends can be the same zeros.
            var window = outputs + steps.Taps - 1;
            var period =
                outputs == steps.Outputs
                    ? Math.Max(steps.Inputs + steps.Before, window - steps.Before)
                    : window;
            var plan = new FourierPlan(outputs, period);
            var transforms =
                ((double)Math.Min(window, steps.Inputs) * shape.Planes)
                + ((outputs + 3) / 4 * 4.0 * shape.Filters);
            var blocks = (steps.Outputs + outputs - 1) / outputs;
            var cost = plan.Bins * ((blocks * (transforms + pairs)) + (2 * pairs / shape.Lines.Outputs));
            if (cost < least && plan.Bins * pairs <= MaxWeights)
            {
                (best, least) = (plan, cost);
            }
        }

        return best;
    }

    /// <summary>What a bin takes of an input, a tap and an output at this position. Bin 0 is their plain sum.</summary>
    public (float Input, float Tap, float Output) Entry(int bin, int position)
    {
        var frequency = (bin + 2) / 3;
        var (sine, cosine) = double.SinCosPi(2.0 * frequency * position / Period);
        var (input, tap, output) =
            bin == 0 || 2 * frequency == Period
                ? (cosine, cosine, cosine)
                : (bin % 3) switch
                {
                    1 => (cosine - sine, cosine, 2 * (cosine - sine)),
                    2 => (cosine, sine - cosine, -2 * sine),
                    _ => (-sine, cosine + sine, -2 * cosine),
                };
        return ((float)input, (float)(tap / Period), (float)output);
    }
}
