using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Input;

namespace EegSearch.Training.Classical;

/// <summary>A fitted classifier, and the spatial filters that give its features unless those are wavelet energies.</summary>
internal sealed record ClassicalModel(
    Settings Settings,
    IReadOnlyList<SpatialFilter> Filters,
    IClassifier Classifier
)
{
    /// <summary>Each example's class probabilities, row by row.</summary>
    public float[] Predict(ExampleSet examples, Action advanced) =>
        Classify(
            FoldFeatures.Extract(
                FoldFeatures.ExtractorOf(Settings, examples.Shape, Filters),
                examples,
                advanced
            ),
            examples.Shape.Classes,
            advanced
        );

    /// <summary>The same, from features already extracted.</summary>
    public float[] Classify(IEnumerable<double[]> rows, int classes, Action advanced)
    {
        var (all, own) = (new List<float>(), new double[classes]);
        foreach (var row in rows)
        {
            Classifier.Predict(row, own);
            all.AddRange(own.Select(probability => (float)probability));
            advanced();
        }

        return [.. all];
    }
}
