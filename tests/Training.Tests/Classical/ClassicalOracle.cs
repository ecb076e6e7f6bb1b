using System.Text.Json;
using EegSearch.Shared.Randomness;
using EegSearch.Tests;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;

namespace EegSearch.Training.Tests.Classical;

/// <summary>The inputs of Oracles/classical.py, and the answers that it wrote.</summary>
internal static class ClassicalOracle
{
    private static readonly Dictionary<string, double[]> _answers = JsonSerializer.Deserialize<
        Dictionary<string, double[]>
    >(
        File.ReadAllText(
            Path.Combine(Repository.Root, "tests", "Training.Tests", "Oracles", "classical.json")
        )
    )!;

    public static void AssertMatches(string key, IEnumerable<double> actual, double tolerance) =>
        Assert.Equal(_answers[key], [.. actual], (expected, found) =>
            Math.Abs(expected - found) <= tolerance
        );

    public static double[] Noise(ulong seed, int count)
    {
        var random = new SeededRandom(seed);
        return [.. Enumerable.Range(0, count).Select(_ => random.NextDouble() - 0.5)];
    }

    public static LabelledRows Rows(ulong seed, int count, int classes)
    {
        var data = new LabelledRows([.. Noise(seed, count * 5).Chunk(5)], Labels(count, classes), classes);
        foreach (var (row, label) in data.Rows.Zip(data.Labels))
        {
            row[label] += 0.4;
            row[4] += 2 * row[0];
        }

        return data;
    }

    /// <summary>Four channels of 128 samples.</summary>
    public static List<(float[] Signals, int Label)> Examples(ulong seed, int count, int classes) =>
        [
            .. Noise(seed, count * 512)
                .Chunk(512)
                .Zip(Labels(count, classes), (noise, label) =>
                {
                    double[] louder =
                    [
                        .. noise.Select((value, at) => at / 128 == label ? value * 1.5 : value),
                    ];
                    return (
                        louder
                            .Select((value, at) => (float)(at >= 384 ? value + louder[at - 384] : value))
                            .ToArray(),
                        label
                    );
                }),
        ];

    public static double[] Probabilities(this IClassifier classifier, double[] features, int classes)
    {
        var probabilities = new double[classes];
        classifier.Predict(features, probabilities);
        return probabilities;
    }

    private static int[] Labels(int count, int classes) =>
        [.. Enumerable.Range(0, count).Select(index => index % (classes + 1) % classes)];
}
