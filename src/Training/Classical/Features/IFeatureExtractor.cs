namespace EegSearch.Training.Classical.Features;

internal interface IFeatureExtractor
{
    /// <summary>How many features an example has.</summary>
    int Count { get; }

    /// <summary>The features of one example, given as channels x samples.</summary>
    double[] Extract(ReadOnlySpan<float> example);
}
