using System.Runtime.CompilerServices;
using EegSearch.Kernels.Engines;
using EegSearch.Shared.Models;

namespace EegSearch.Kernels;

/// <summary>One example's probabilities, loss and gradient, from its logits.</summary>
internal static class Losses
{
    /// <summary>
    /// Writes the softmax over all classes but <paramref name="without"/>, and gives the log of its denominator.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Softmax(ReadOnlySpan<double> logits, Span<double> probabilities, int without = -1)
    {
        double greatest = double.NegativeInfinity,
            sum = 0;
        for (var label = 0; label < logits.Length; label++)
        {
            greatest = label == without ? greatest : Math.Max(greatest, logits[label]);
        }

        for (var label = 0; label < logits.Length; label++)
        {
            sum += probabilities[label] = label == without ? 0 : Math.Exp(logits[label] - greatest);
        }

        for (var label = 0; label < logits.Length; label++)
        {
            probabilities[label] /= sum;
        }

        return greatest + Math.Log(sum);
    }

    /// <summary>
    /// Gives the loss, and writes its gradient. The target and the weight are those of <see
    /// cref="Targets.Write"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Differentiate(
        LossKind kind,
        ReadOnlySpan<double> logits,
        ReadOnlySpan<double> target,
        double weight,
        Span<double> gradient
    )
    {
        var all = Softmax(logits, gradient);
        var (classes, isBinary) = (logits.Length, kind == LossKind.BinaryCrossEntropy);
        double loss = 0,
            total = 0;
        foreach (var share in target)
        {
            total += share;
        }

        for (var label = 0; label < classes; label++)
        {
            loss += target[label] > 0 ? target[label] * (all - logits[label]) : 0;
            gradient[label] = (gradient[label] * total) - (target[label] / (isBinary ? classes : 1));
        }

        if (!isBinary)
        {
            return loss;
        }

        // The mean over classes of -t log p - (1 - t) log(1 - p), where 1 - p is the sum over the rest.
        var rest = new double[classes];
        for (var other = 0; other < classes; other++)
        {
            var share = weight - target[other];
            if (share <= 0)
            {
                continue;
            }

            loss += share * (all - Softmax(logits, rest, without: other));
            for (var each = 0; each < classes; each++)
            {
                gradient[each] -= share * rest[each] / classes;
            }
        }

        return loss / classes;
    }
}
