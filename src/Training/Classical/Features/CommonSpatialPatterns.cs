using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace EegSearch.Training.Classical.Features;

/// <summary>
/// Sums the trace-normalised covariances of each class in each band, and finds the filters whose variance differs most
/// between a class and the rest (Ang, Chin, Zhang and Guan 2008).
/// </summary>
internal sealed class CommonSpatialPatterns(FilterBank bank)
{
    // As a share of the mean eigenvalue. It keeps the covariance invertible with a flat channel or an average reference.
    private const double Ridge = 1e-6;

    private readonly SortedDictionary<int, ClassSums> _classes = [];

    private int Channels => bank.Shape.Channels;

    public void Add(ReadOnlySpan<float> example, int label)
    {
        if (!_classes.TryGetValue(label, out var sums))
        {
            _classes[label] = sums = new ClassSums(bank.Bands, Channels);
        }

        sums.Count++;
        var samples = bank.Shape.Samples;
        for (var band = 0; band < bank.Bands; band++)
        {
            var passed = bank.Pass(band, example);
            var trace = TensorPrimitives.SumOfSquares(passed);
            for (var row = 0; row < Channels && trace > 0 && double.IsFinite(trace); row++)
            {
                for (var column = 0; column <= row; column++)
                {
                    sums.LowerTriangles[band][(row * Channels) + column] +=
                        TensorPrimitives.Dot(
                            passed.Slice(row * samples, samples),
                            passed.Slice(column * samples, samples)
                        ) / trace;
                }
            }
        }
    }

    /// <summary>
    /// Filters by band, then class, then pair. With two classes only the first gets filters, since the second's would be the same.
    /// </summary>
    public List<SpatialFilter> Solve(int pairs, Action advanced)
    {
        var filters = new List<SpatialFilter>();
        for (var band = 0; band < bank.Bands; band++)
        {
            foreach (var own in _classes.Values.Take(_classes.Count > 2 ? _classes.Count : 1))
            {
                advanced();
                var vectors = Eigenvectors(
                    Mean(band, [own]),
                    Mean(band, [.. _classes.Values.Where(other => other != own)])
                );
                for (var pair = 0; pair < Math.Min(pairs, Channels / 2); pair++)
                {
                    filters.Add(new SpatialFilter(band, pair, vectors.Column(Channels - 1 - pair).ToArray()));
                    filters.Add(new SpatialFilter(band, pair, vectors.Column(pair).ToArray()));
                }
            }
        }

        return filters;
    }

    // Solves own w = value (own + rest) w by whitening; values ascend.
    private static Matrix<double> Eigenvectors(Matrix<double> own, Matrix<double> rest)
    {
        var whitening = (own + rest).Cholesky().Factor.Inverse();
        var whitened = (whitening * own).TransposeAndMultiply(whitening);
        return whitening.TransposeThisAndMultiply(whitened.Evd(Symmetricity.Symmetric).EigenVectors);
    }

    private Matrix<double> Mean(int band, IReadOnlyList<ClassSums> classes)
    {
        var count = Math.Max(classes.Sum(sums => sums.Count), 1);
        return Matrix<double>.Build.Dense(Channels, Channels, (row, column) =>
        {
            var at = (Math.Max(row, column) * Channels) + Math.Min(row, column);
            return (classes.Sum(sums => sums.LowerTriangles[band][at]) / count)
                + (row == column ? Ridge / Channels : 0);
        });
    }

    private sealed class ClassSums(int bands, int channels)
    {
        public double[][] LowerTriangles { get; } =
        [.. Enumerable.Range(0, bands).Select(_ => new double[channels * channels])];

        public int Count { get; set; }
    }
}
