using System.Numerics.Tensors;
using EegSearch.Shared.Scoring;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>
/// A softmax of one weighted sum for each class, as LDA and logistic regression both give.
/// </summary>
/// <param name="Method">What its arrays are called in a saved model.</param>
/// <param name="Present">The classes that training saw.</param>
/// <param name="Weights">A row for each of them.</param>
/// <param name="Biases">One for each of them.</param>
internal sealed record LinearClassifier(string Method, int[] Present, double[][] Weights, double[] Biases)
    : IClassifier
{
    public const string Lda = "lda";
    public const string Logistic = "logistic";

    public static LinearClassifier Load(string method, NamedArrays arrays, int features, int classes)
    {
        var present = arrays.Indices($"{method}.classes", classes);
        return new(
            method,
            present,
            arrays.Matrix($"{method}.weights", present.Length, features),
            arrays.Doubles($"{method}.biases", present.Length)
        );
    }

    public static LinearClassifier FitLda(LabelledRows data) => Of(ShrinkageLda.Fit(data.Rows, data.Labels));

    /// <summary>Class weights multiply the priors.</summary>
    public static LinearClassifier Of(ShrinkageLda lda, double[]? classWeights = null) =>
        new(
            Lda,
            lda.Present,
            lda.Weights,
            [.. lda.Biases.Zip(lda.Present, (bias, label) => bias + Math.Log(classWeights?[label] ?? 1))]
        );

    public IEnumerable<NamedArray> Store() =>
        [
            NamedArray.Of($"{Method}.classes", Present),
            NamedArray.Matrix($"{Method}.weights", Weights),
            NamedArray.Of($"{Method}.biases", Biases),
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
