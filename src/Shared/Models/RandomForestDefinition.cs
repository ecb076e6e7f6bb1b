using EegSearch.Shared.Datasets;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models;

public class RandomForestDefinition : WaveletModelDefinition
{
    private const int TypicalStepsAFeature = 100;

    public static Parameter<int> Trees { get; } =
        Parameter.Integer("trees", "Trees in the forest", 100, most: 20_000);

    public static Parameter<int> MaxFeatures { get; } =
        Parameter.Integer(
            "max_features",
            "Features tried at each split; 0 takes the square root of their number",
            0,
            least: 0
        );

    public static Parameter<int> LeafSize { get; } =
        Parameter.Integer("leaf_size", "The fewest examples in a leaf", 1);

    public override string Name => "random-forest";

    public override string Summary =>
        "Random forest on relative wavelet energy (Cooney, Korik, Folli and Coyle 2020)";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [Trees, MaxFeatures, LeafSize, Levels, .. InputParameters.All];

    public override Parameter<int> Length => Trees;

    /// <summary>How many features each split tries.</summary>
    public static int FeaturesTried(Settings settings, int features) =>
        settings.Get(MaxFeatures) is > 0 and var wanted
            ? Math.Min(wanted, features)
            : (int)Math.Sqrt(features);

    public override Settings FitTo(Settings settings, SignalShape example) =>
        settings.With(MaxFeatures.Name, FeaturesTried(settings, FeatureCount(settings, example)));

    public override double Cost(Settings settings, SignalShape example) =>
        (double)TypicalStepsAFeature * FeaturesTried(settings, FeatureCount(settings, example));

    protected override Settings Unify(Settings settings) => InputParameters.Unify(settings);
}
