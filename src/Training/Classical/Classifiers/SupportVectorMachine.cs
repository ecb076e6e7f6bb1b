using System.Numerics.Tensors;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>One machine for each pair of classes, which vote.</summary>
/// <param name="Kernel">How two examples are compared.</param>
/// <param name="Present">The classes that training saw. Their pairs are in the order (0, 1), (0, 2), ..., (1, 2), ...</param>
/// <param name="Vectors">The support vectors of all the machines.</param>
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
    public static SupportVectorMachine Load(Settings settings, NamedArrays arrays, int features, int classes)
    {
        var present = arrays.Indices("svm.classes", classes);
        var biases = arrays.Doubles("svm.biases", present.Length * (present.Length - 1L) / 2);
        var vectors = arrays.Matrix("svm.vectors", arrays.Doubles("svm.vectors").Length / features, features);
        var coefficients = arrays.Matrix("svm.coefficients", biases.Length, vectors.Length);
        var kernel = new KernelFunction(
            settings.Get(SvmDefinition.Kernel),
            arrays.Doubles("svm.gamma", 1)[0],
            settings.Get(SvmDefinition.Degree)
        );
        return new SupportVectorMachine(kernel, present, vectors, coefficients, biases);
    }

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

    public IEnumerable<NamedArray> Store() =>
        [
            NamedArray.Of("svm.gamma", [Kernel.Gamma]),
            NamedArray.Of("svm.classes", Present),
            NamedArray.Matrix("svm.vectors", Vectors),
            NamedArray.Matrix("svm.coefficients", Coefficients),
            NamedArray.Of("svm.biases", Biases),
        ];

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
