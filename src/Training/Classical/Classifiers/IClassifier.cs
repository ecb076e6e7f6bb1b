namespace EegSearch.Training.Classical.Classifiers;

internal interface IClassifier
{
    /// <summary>Gives each class's probability. A class that training never saw gets 0.</summary>
    void Predict(ReadOnlySpan<double> features, Span<double> probabilities);
}
