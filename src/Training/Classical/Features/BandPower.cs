using System.Numerics.Tensors;

namespace EegSearch.Training.Classical.Features;

/// <summary>A weighted sum of the channels in one band.</summary>
/// <param name="Band">Its position in the filter bank.</param>
/// <param name="Pair">0 for the two filters that tell a class from the rest best, 1 for the next two, and so on.</param>
/// <param name="Weights">One for each channel.</param>
internal sealed record SpatialFilter(int Band, int Pair, double[] Weights);

/// <summary>The log variance of each spatial filter's output.</summary>
internal sealed class BandPower(FilterBank bank, IReadOnlyList<SpatialFilter> filters) : IFeatureExtractor
{
    // A flat example must not give minus infinity.
    private const double MinVariance = 1e-30;

    private readonly double[] _source = new double[bank.Shape.Samples];

    public int Count => filters.Count;

    public double[] Extract(ReadOnlySpan<float> example)
    {
        var features = new double[filters.Count];
        ReadOnlySpan<double> passed = [];
        for (var index = 0; index < filters.Count; index++)
        {
            var (band, _, weights) = filters[index];
            if (index == 0 || band != filters[index - 1].Band)
            {
                passed = bank.Pass(band, example);
            }

            Array.Clear(_source);
            for (var channel = 0; channel < weights.Length; channel++)
            {
                TensorPrimitives.MultiplyAdd(
                    passed.Slice(channel * _source.Length, _source.Length),
                    weights[channel],
                    _source,
                    _source
                );
            }

            features[index] = Math.Log(
                Math.Max(TensorPrimitives.SumOfSquares<double>(_source) / _source.Length, MinVariance)
            );
        }

        return features;
    }
}
