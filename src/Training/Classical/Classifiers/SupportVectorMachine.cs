using System.Numerics.Tensors;
using EegSearch.Training.Classical.Features;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>One machine for each pair of classes, which vote.</summary>
/// <param name="Kernel">How two examples are compared.</param>
/// <param name="Present">The classes that training saw. Their pairs are in the order (0, 1), (0, 2), ..., (1, 2), ...</param>
/// <param name="Vectors">The examples that any machine rests on.</param>
/// <param name="Coefficients">For each pair, one for each vector. A positive decision is for the pair's first class.</param>
/// <param name="Biases">One for each pair.</param>
internal sealed record SupportVectorMachine(
    KernelFunction Kernel,
    int[] Present,
    double[][] Vectors,
    double[][] Coefficients,
    double[] Biases
) : IClassifier
{
    public static SupportVectorMachine Fit(
        LabelledRows data,
        KernelFunction kernel,
        double penalty,
        Action advanced
    )
    {
        var present = data.ClassesPresent();
        var members = Enumerable.Range(0, data.Rows.Length).ToLookup(index => data.Labels[index]);
        var (coefficients, biases) = (new List<double[]>(), new List<double>());
        foreach (var (first, second) in Pairs(present.Length))
        {
            int[] both = [.. members[present[first]], .. members[present[second]]];
            var rows = new KernelRows(kernel, Array.ConvertAll(both, index => data.Rows[index]));
            var solved = new SmoSolver(rows, members[present[first]].Count(), penalty).Solve(advanced);
            coefficients.Add(new double[data.Rows.Length]);
            biases.Add(solved.Bias);
            foreach (var (index, coefficient) in both.Zip(solved.Coefficients))
            {
                coefficients[^1][index] = coefficient;
            }
        }

        var used = Enumerable
            .Range(0, data.Rows.Length)
            .Where(index => coefficients.Exists(pair => pair[index] != 0))
            .ToArray();
        return new SupportVectorMachine(
            kernel,
            present,
            Array.ConvertAll(used, index => data.Rows[index]),
            [.. coefficients.Select(pair => Array.ConvertAll(used, index => pair[index]))],
            [.. biases]
        );
    }

    /// <summary>Each pair's decision value.</summary>
    public double[] Decide(ReadOnlySpan<double> features)
    {
        var similarities = new double[Vectors.Length];
        for (var index = 0; index < Vectors.Length; index++)
        {
            similarities[index] = Kernel.Between(features, Vectors[index]);
        }

        return
        [
            .. Coefficients.Select(
                (pair, index) => TensorPrimitives.Dot<double>(pair, similarities) + Biases[index]
            ),
        ];
    }

    /// <summary>
    /// The softmax of each class's votes plus its summed decision values, squeezed to under a third of a vote so that they
    /// only break ties. Platt's calibration is not used, because its most probable class can lose the vote.
    /// </summary>
    public void Predict(ReadOnlySpan<double> features, Span<double> probabilities)
    {
        var (votes, margins) = (new double[Present.Length], new double[Present.Length]);
        foreach (var ((first, second), decision) in Pairs(Present.Length).Zip(Decide(features)))
        {
            votes[decision >= 0 ? first : second]++;
            margins[first] += decision;
            margins[second] -= decision;
        }

        Softmax.Spread(
            [.. votes.Zip(margins, (count, margin) => count + (margin / (3 * (Math.Abs(margin) + 1))))],
            Present,
            probabilities
        );
    }

    private static IEnumerable<(int First, int Second)> Pairs(int classes) =>
        Enumerable
            .Range(0, classes)
            .SelectMany(first =>
                Enumerable.Range(first + 1, classes - first - 1).Select(second => (first, second))
            );
}
