using System.Numerics.Tensors;
using EegSearch.Kernels;
using EegSearch.Shared.Algebra;
using EegSearch.Training.Classical.Features;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>
/// Minimises half the squared weights plus c times the summed cross-entropy, with a free intercept, as
/// scikit-learn's <c>LogisticRegression</c> does. Two classes have one row of weights, and more have one
/// each.
/// </summary>
internal static class LogisticRegression
{
    // For the gradient of the mean loss.
    private const double Tolerance = 1e-7;

    // A feature that varies less than this is rounding, and is not scaled up.
    private const double MinDeviation = 1e-9;

    public static LinearClassifier Fit(
        LabelledRows data,
        double c,
        double[] classWeights,
        bool standardizes,
        Action advanced
    )
    {
        var (present, features) = (data.ClassesPresent(), data.Features);
        var (means, deviations, rows) = Centre(data.Rows, standardizes);

        // With two classes, the first one's score is held at zero.
        var (held, width) = (present.Length <= 2 ? 1 : 0, features + 1);
        var solution = Lbfgs.Minimize(
            (present.Length - held + (present.Length == 1 ? 1 : 0)) * width,
            Evaluate,
            Tolerance * rows.Length
        );
        var (weights, biases) = (new double[present.Length][], new double[present.Length]);
        for (var index = 0; index < present.Length; index++)
        {
            var own = index < held ? new double[width] : solution.AsSpan((index - held) * width, width);
            TensorPrimitives.Divide(own[..features], deviations, weights[index] = new double[features]);
            biases[index] = own[features] - Products.Dot(weights[index], means);
        }

        return new LinearClassifier(LinearClassifier.Logistic, present, weights, biases);

        double Evaluate(double[] point, double[] gradient)
        {
            advanced();
            for (var index = 0; index < point.Length; index++)
            {
                gradient[index] = index % width == features ? 0 : point[index] / c;
            }

            var (loss, scores, shares) = (
                Products.Dot(point, gradient) / 2,
                new double[present.Length],
                new double[present.Length]
            );
            foreach (var (row, label) in rows.Zip(data.Labels))
            {
                for (var index = held; index < scores.Length; index++)
                {
                    scores[index] = Products.Dot(row, point.AsSpan((index - held) * width));
                }

                var truth = Array.IndexOf(present, label);
                loss += classWeights[label] * (Losses.Softmax(scores, shares) - scores[truth]);
                shares[truth] -= 1;
                for (var index = held; index < scores.Length; index++)
                {
                    Products.AddMultiple(
                        row,
                        classWeights[label] * shares[index],
                        gradient.AsSpan((index - held) * width)
                    );
                }
            }

            return loss;
        }
    }

    // Centring changes only the intercept, and speeds the search. Each row gains a 1 for that intercept.
    private static (double[] Means, double[] Deviations, double[][] Rows) Centre(
        double[][] raw,
        bool standardizes
    )
    {
        var features = raw[0].Length;
        var (means, variances) = (new double[features], new double[features]);
        Array.ForEach(raw, row => Products.AddMultiple(row, 1.0 / raw.Length, means));
        var rows = Array.ConvertAll(raw, double[] (row) => [.. row, 1]);
        foreach (var row in rows)
        {
            Products.AddMultiple(means, -1, row);
            TensorPrimitives.MultiplyAdd<double>(
                row.AsSpan(0, features),
                row.AsSpan(0, features),
                variances,
                variances
            );
        }

        var deviations = Array.ConvertAll(variances, sum =>
            standardizes && Math.Sqrt(sum / raw.Length) is > MinDeviation and var deviation ? deviation : 1
        );
        Array.ForEach(rows, row => TensorPrimitives.Divide<double>(row.AsSpan(0, features), deviations, row));
        return (means, deviations, rows);
    }
}
