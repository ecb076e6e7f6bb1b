namespace EegSearch.Training.Classical.Features;

internal interface IFeatureExtractor
{
    /// <summary>The features of one example, given as channels x samples.</summary>
    double[] Extract(ReadOnlySpan<float> example);
}
