using EegSearch.Protos;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Randomness;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Models;

internal sealed class RandomForestModel : RandomForestDefinition, IClassicalModel
{
    internal override string FeatureStep => WaveletEnergyStep.StepName;

    public IEnumerable<IClassifier> Fit(
        Settings settings,
        LabelledRows training,
        TrialSpec spec,
        Action advanced
    )
    {
        var grower = new TreeGrower(
            training,
            FeaturesTried(settings, training.Features),
            settings.Get(LeafSize)
        );
        var trees = new List<DecisionTree>();
        foreach (var stop in spec.Stops)
        {
            while (trees.Count < stop)
            {
                trees.Add(grower.Grow(SeededRandom.For(spec.Seed, $"tree {trees.Count}")));
                advanced();
            }

            yield return new RandomForest([.. trees]);
        }
    }

    public IClassifier Load(Settings settings, NamedArrays arrays, int features, int classes) =>
        RandomForest.Load(arrays, features, classes);
}
