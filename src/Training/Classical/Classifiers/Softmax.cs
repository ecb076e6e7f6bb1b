using System.Numerics.Tensors;

namespace EegSearch.Training.Classical.Classifiers;

internal static class Softmax
{
    /// <summary>Turns the scores of the classes present into probabilities of all classes.</summary>
    public static void Spread(ReadOnlySpan<double> scores, int[] present, Span<double> probabilities)
    {
        probabilities.Clear();
        var highest = TensorPrimitives.Max(scores);
        for (var index = 0; index < present.Length; index++)
        {
            probabilities[present[index]] = Math.Exp(scores[index] - highest);
        }

        TensorPrimitives.Divide(probabilities, TensorPrimitives.Sum<double>(probabilities), probabilities);
    }
}
