using System.Runtime.CompilerServices;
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

    /// <summary>Gives the loss, and writes its gradient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Differentiate(
        LossKind kind,
        ReadOnlySpan<double> logits,
        int label,
        Span<double> gradient
    )
    {
        var all = Softmax(logits, gradient);
        var loss = all - logits[label];
        if (kind != LossKind.BinaryCrossEntropy)
        {
            gradient[label] -= 1;
            return loss;
        }

        // The mean of -log p for the true class and of -log(1 - p) for each other, where 1 - p is the sum over the rest.
        var (classes, rest) = (logits.Length, new double[logits.Length]);
        gradient[label] -= 1.0 / classes;
        for (var other = 0; other < classes; other++)
        {
            if (other == label)
            {
                continue;
            }

            loss += all - Softmax(logits, rest, without: other);
            for (var each = 0; each < classes; each++)
            {
                gradient[each] -= rest[each] / classes;
            }
        }

        return loss / classes;
    }
}
