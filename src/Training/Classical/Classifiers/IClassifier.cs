using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Classifiers;

internal interface IClassifier
{
    /// <summary>Gives each class's probability. A class that training never saw gets 0.</summary>
    void Predict(ReadOnlySpan<double> features, Span<double> probabilities);

    /// <summary>What the classifier has learned, for a saved model.</summary>
    IEnumerable<NamedArray> Store();
}
