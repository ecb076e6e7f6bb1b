using System.Numerics.Tensors;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>
/// The rule of filter-bank CCA (Chen and others 2015), which needs no training. A class scores its
/// squared correlations, with band m weighted by m^-1.25 + 0.25. Probabilities are the scores over their
/// sum.
/// </summary>
internal sealed class StrongestStimulus : IClassifier
{
    // Flat signals give every class the same probability.
    private const double MinScore = 1e-30;

    public IEnumerable<NamedArray> Store() => [];

    public void Predict(ReadOnlySpan<double> features, Span<double> probabilities)
    {
        probabilities.Fill(MinScore);
        for (var index = 0; index < features.Length; index++)
        {
            var (band, label) = Math.DivRem(index, probabilities.Length);
            probabilities[label] += (Math.Pow(band + 1, -1.25) + 0.25) * features[index] * features[index];
        }

        TensorPrimitives.Divide(probabilities, TensorPrimitives.Sum<double>(probabilities), probabilities);
    }
}
