using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using EegSearch.Shared.Algebra;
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
        Fit(rows, labels, shrinks: true, covariance => PseudoInverse(covariance).Multiply);

    /// <summary>Plain LDA, for a few features.</summary>
    public static ShrinkageLda FitWithoutShrinkage(double[][] rows, int[] labels) =>
        Fit(rows, labels, shrinks: false, covariance => PseudoInverse(covariance).Multiply);

    /// <summary>Solves by Cholesky's method with a tiny ridge, which is many times faster with a hundred features.</summary>
    public static ShrinkageLda FitWithRidge(double[][] rows, int[] labels) =>
        Fit(rows, labels, shrinks: true, covariance =>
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
        bool shrinks,
        Func<Matrix<double>, Func<Vector<double>, Vector<double>>> solverOf
    )
    {
        int[] present = [.. labels.Distinct().Order()];
        var features = all[0].Length;
        var pooled = new double[features * features];
        var classes = new List<(Vector<double> Mean, double Prior)>();
        foreach (var label in present)
        {
            double[][] rows = [.. all.Where((_, index) => labels[index] == label)];
            var (mean, prior) = (new double[features], (double)rows.Length / all.Length);
            Array.ForEach(rows, row => TensorPrimitives.Add(mean, row, mean));
            TensorPrimitives.Divide(mean, rows.Length, mean);
            TensorPrimitives.MultiplyAdd(ShrunkCovariance(rows, mean, shrinks), prior, pooled, pooled);
            classes.Add((Vector<double>.Build.Dense(mean), prior));
        }

        var solve = solverOf(Matrix<double>.Build.Dense(features, features, pooled));
        var weights = classes.ConvertAll(own => solve(own.Mean));
        return new ShrinkageLda(
            present,
            [.. weights.Select(row => row.ToArray())],
            [.. classes.Zip(weights, (own, row) => Math.Log(own.Prior) - (own.Mean * row / 2))]
        );
    }

    // Shrinks correlations, not covariances, so that the features' units do not matter.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] ShrunkCovariance(double[][] rows, double[] mean, bool shrinks)
    {
        var (count, features) = (rows.Length, mean.Length);
        var (columns, scales, rowSquares) = (new double[features][], new double[features], new double[count]);
        for (var feature = 0; feature < features; feature++)
        {
            var column = columns[feature] = new double[count];
            for (var row = 0; row < count; row++)
            {
                column[row] = rows[row][feature] - mean[feature];
            }

            scales[feature] = TensorPrimitives.Norm<double>(column) / Math.Sqrt(count)
                is > Negligible
                    and var deviation
                ? deviation
                : 1;
            TensorPrimitives.Divide(column, scales[feature], column);
            TensorPrimitives.MultiplyAdd<double>(column, column, rowSquares, rowSquares);
        }

        var (sample, trace) = (new double[features * features], 0.0);
        for (var first = 0; first < features; first++)
        {
            for (var second = 0; second <= first; second++)
            {
                sample[(first * features) + second] = sample[(second * features) + first] =
                    Products.Dot(columns[first], columns[second]) / count;
            }

            trace += sample[first * (features + 1)];
        }

        var (target, squares) = (trace / features, Products.Dot(sample, sample));
        var distance = squares - (trace * target);
        var noise = ((Products.Dot(rowSquares, rowSquares) / count) - squares) / count;
        var shrinkage = shrinks && distance > Negligible * squares ? Math.Clamp(noise / distance, 0, 1) : 0;
        for (var index = 0; index < sample.Length; index++)
        {
            var (row, column) = Math.DivRem(index, features);
            sample[index] =
                (((1 - shrinkage) * sample[index]) + (row == column ? shrinkage * target : 0))
                * scales[row]
                * scales[column];
        }

        return sample;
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
