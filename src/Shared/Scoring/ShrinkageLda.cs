using MathNet.Numerics.LinearAlgebra;

namespace EegSearch.Shared.Scoring;

/// <summary>
/// LDA with the shrinkage of Ledoit and Wolf (2004), as scikit-learn's <c>lsqr</c> solver with <c>shrinkage="auto"</c>.
/// Both models and controls use it.
/// </summary>
/// <param name="Present">The classes that training saw.</param>
/// <param name="Weights">A row for each of them.</param>
/// <param name="Biases">One for each of them.</param>
internal sealed record ShrinkageLda(int[] Present, double[][] Weights, double[] Biases)
{
    private const double Negligible = 1e-12;
    private const double Ridge = 1e-6;

    // A trainer's slot has its share of the cores, which MathNet would not keep to.
    static ShrinkageLda() => MathNet.Numerics.Control.UseSingleThread();

    /// <summary>Solves by the pseudo-inverse, as scikit-learn does.</summary>
    public static ShrinkageLda Fit(double[][] rows, int[] labels) =>
        Fit(rows, labels, covariance => PseudoInverse(covariance).Multiply);

    /// <summary>Solves by Cholesky's method with a tiny ridge, which is many times faster with a hundred features.</summary>
    public static ShrinkageLda FitWithRidge(double[][] rows, int[] labels) => Fit(rows, labels, covariance =>
        {
            covariance.SetDiagonal(
                covariance
                    .Diagonal()
                    .Map(variance => variance > Negligible ? variance * (1 + Ridge) : 1, Zeros.Include)
            );
            return covariance.Cholesky().Solve;
        });

    /// <summary>The probability of each class that is present.</summary>
    public double[] Probabilities(double[] row)
    {
        var features = Vector<double>.Build.Dense(row);
        double[] scores =
        [
            .. Weights.Select(
                (weights, index) => (Vector<double>.Build.Dense(weights) * features) + Biases[index]
            ),
        ];
        var highest = scores.Max();
        var total = scores.Sum(score => Math.Exp(score - highest));
        return Array.ConvertAll(scores, score => Math.Exp(score - highest) / total);
    }

    private static ShrinkageLda Fit(
        double[][] all,
        int[] labels,
        Func<Matrix<double>, Func<Vector<double>, Vector<double>>> solverOf
    )
    {
        int[] present = [.. labels.Distinct().Order()];
        var pooled = Matrix<double>.Build.Dense(all[0].Length, all[0].Length);
        var classes = new List<(Vector<double> Mean, double Prior)>();
        foreach (var label in present)
        {
            var rows = Matrix<double>.Build.DenseOfRowArrays(all.Where((_, index) => labels[index] == label));
            var (mean, prior) = (rows.ColumnSums() / rows.RowCount, (double)rows.RowCount / all.Length);
            pooled +=
                prior
                * ShrunkCovariance(
                    rows.MapIndexed((_, column, value) => value - mean[column], Zeros.Include)
                );
            classes.Add((mean, prior));
        }

        var solve = solverOf(pooled);
        var weights = classes.ConvertAll(own => solve(own.Mean));
        return new ShrinkageLda(
            present,
            [.. weights.Select(row => row.ToArray())],
            [.. classes.Zip(weights, (own, row) => Math.Log(own.Prior) - (own.Mean * row / 2))]
        );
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
