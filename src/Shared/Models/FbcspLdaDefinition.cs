using EegSearch.Shared.Datasets;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models;

public class FbcspLdaDefinition : ModelDefinition
{
    private const int MinSamples = 16;

    public static Parameter<IReadOnlyList<Band>> Bands { get; } =
        Band.Bank("The filter bank, in hertz", "2-4", "4-8", "8-12", "12-18", "18-28", "28-40");

    public static Parameter<int> FilterPairs { get; } =
        Parameter.Integer(
            "filter_pairs",
            "Pairs of spatial filters for each band and class; at most half the channels",
            2
        );

    public static Parameter<int> Bins { get; } =
        Parameter.Integer(
            "bins",
            "Equal-frequency bins over which mutual information is counted",
            4,
            least: 2,
            most: 1000
        );

    public static Parameter<int> Features { get; } =
        Parameter.Integer("features", "How many of the most informative features are kept", 8);

    public override string Name => "fbcsp-lda";

    public override string Summary =>
        "Filter-bank common spatial patterns with shrinkage LDA (Cooney, Korik, Folli and Coyle 2020)";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [Bands, FilterPairs, Bins, Features, .. InputParameters.All];

    public override Settings FitTo(Settings settings, SignalShape example) =>
        settings.With(FilterPairs.Name, Math.Clamp(example.Channels / 2, 1, settings.Get(FilterPairs)));

    public override string? Problem(Settings settings, SignalShape example)
    {
        if (example.Channels < 2)
        {
            return "Spatial filters need at least 2 channels. Use more 'channels', or another model.";
        }

        if (example.Samples < MinSamples)
        {
            return $"The filter bank needs at least {MinSamples} samples, and an example has {example.Samples}. "
                + "Use longer segments or windows.";
        }

        return settings
            .Get(Bands)
            .Select(band => band.Problem(example.Rate, Bands.Name))
            .FirstOrDefault(problem => problem is not null);
    }

    public override double Cost(Settings settings, SignalShape example) =>
        settings.Get(Bands).Count
        * (double)example.Channels
        * example.Samples
        * (40 + (example.Channels / 2.0));

    protected override Settings Unify(Settings settings) => InputParameters.Unify(settings);
}
