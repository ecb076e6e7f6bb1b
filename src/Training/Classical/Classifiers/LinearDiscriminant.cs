using System.Numerics.Tensors;
using EegSearch.Shared.Scoring;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>
/// A <see cref="ShrinkageLda"/> as a model's classifier.
/// </summary>
/// <param name="Present">The classes that training saw.</param>
/// <param name="Weights">A row for each of them.</param>
/// <param name="Biases">One for each of them.</param>
internal sealed record LinearDiscriminant(int[] Present, double[][] Weights, double[] Biases) : IClassifier
{
    public static LinearDiscriminant Load(NamedArrays arrays, int features, int classes)
    {
        var present = arrays.Indices("lda.classes", classes);
        return new LinearDiscriminant(
            present,
            arrays.Matrix("lda.weights", present.Length, features),
            arrays.Doubles("lda.biases", present.Length)
        );
    }

    public static LinearDiscriminant Fit(LabelledRows data)
    {
        var (present, weights, biases) = ShrinkageLda.Fit(data.Rows, data.Labels);
        return new LinearDiscriminant(present, weights, biases);
    }

    public IEnumerable<NamedArray> Store() =>
        [
            NamedArray.Of("lda.classes", Present),
            NamedArray.Matrix("lda.weights", Weights),
            NamedArray.Of("lda.biases", Biases),
        ];

    public void Predict(ReadOnlySpan<double> features, Span<double> probabilities)
    {
        var scores = new double[Present.Length];
        for (var index = 0; index < scores.Length; index++)
        {
            scores[index] = TensorPrimitives.Dot(features, Weights[index]) + Biases[index];
        }

        Softmax.Spread(scores, Present, probabilities);
    }
}
