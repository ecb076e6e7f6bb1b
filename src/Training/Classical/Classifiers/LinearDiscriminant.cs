using System.Numerics.Tensors;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;
using MathNet.Numerics.LinearAlgebra;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>
/// LDA with the shrinkage of Ledoit and Wolf (2004), as scikit-learn's <c>lsqr</c> solver with <c>shrinkage="auto"</c>.
/// </summary>
/// <param name="Present">The classes that training saw.</param>
/// <param name="Weights">A row for each of them.</param>
/// <param name="Biases">One for each of them.</param>
internal sealed record LinearDiscriminant(int[] Present, double[][] Weights, double[] Biases) : IClassifier
{
    private const double Negligible = 1e-12;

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
        var present = data.ClassesPresent();
        var pooled = Matrix<double>.Build.Dense(data.Features, data.Features);
        var classes = new List<(Vector<double> Mean, double Prior)>();
        foreach (var label in present)
        {
            var rows = Matrix<double>.Build.DenseOfRowArrays(data.RowsOf(label));
            var (mean, prior) = (rows.ColumnSums() / rows.RowCount, (double)rows.RowCount / data.Rows.Length);
            pooled +=
                prior
                * ShrunkCovariance(
                    rows.MapIndexed((_, column, value) => value - mean[column], Zeros.Include)
                );
            classes.Add((mean, prior));
        }

        var inverse = PseudoInverse(pooled);
        var weights = classes.ConvertAll(own => inverse * own.Mean);
        return new LinearDiscriminant(
            present,
            [.. weights.Select(row => row.ToArray())],
            [.. classes.Zip(weights, (own, row) => Math.Log(own.Prior) - (own.Mean * row / 2))]
        );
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

    // Shrinks correlations, not covariances, so that the features' units do not matter.
    private static Matrix<double> ShrunkCovariance(Matrix<double> centred)
    {
        var (count, features) = ((double)centred.RowCount, centred.ColumnCount);
        var scales = (centred.ColumnNorms(2) / Math.Sqrt(count)).Map(
            deviation => deviation > Negligible ? deviation : 1,
            Zeros.Include
        );
        var standard = centred.MapIndexed((_, column, value) => value / scales[column]);
        var sample = standard.TransposeThisAndMultiply(standard) / count;
        var target = Matrix<double>.Build.DenseDiagonal(features, sample.Trace() / features);
        var distance = Math.Pow((sample - target).FrobeniusNorm(), 2);
        var noise =
            (
                (standard.RowNorms(2).Sum(norm => Math.Pow(norm, 4)) / count)
                - Math.Pow(sample.FrobeniusNorm(), 2)
            ) / count;
        var shrinkage = distance > 0 ? Math.Clamp(noise / distance, 0, 1) : 0;
        return (((1 - shrinkage) * sample) + (shrinkage * target)).MapIndexed(
            (row, column, value) => value * scales[row] * scales[column]
        );
    }

    // With one or two examples of each class the covariance is singular even after shrinkage.
    private static Matrix<double> PseudoInverse(Matrix<double> covariance)
    {
        var parts = covariance.Evd(Symmetricity.Symmetric);
        var least = Negligible * parts.D.Diagonal().AbsoluteMaximum();
        return (
            parts.EigenVectors * parts.D.Map(value => value > least ? 1 / value : 0)
        ).TransposeAndMultiply(parts.EigenVectors);
    }
}
