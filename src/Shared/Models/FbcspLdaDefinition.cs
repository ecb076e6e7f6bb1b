using System.Globalization;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Documents;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models;

/// <summary>A pass band, in hertz.</summary>
public readonly record struct Band(double Low, double High)
{
    public override string ToString() => $"{Low:0.######}-{High:0.######}";

    internal static Band? Parse(string text) =>
        text.Split('-') is [var first, var second]
        && double.TryParse(first, CultureInfo.InvariantCulture, out var low)
        && double.TryParse(second, CultureInfo.InvariantCulture, out var high)
        && low >= 0.01
        && high - low >= 0.01
        && high <= DatasetSpec.MaxRate
            ? new Band(low, high)
            : null;
}

public class FbcspLdaDefinition : ModelDefinition
{
    private const int MinSamples = 16;
    private const int MaxBands = 64;

    // A band is one word, because a list of lists would be read as values to search.
    public static Parameter<IReadOnlyList<Band>> Bands { get; } =
        new(
            "bands",
            "The filter bank, in hertz",
            "[low-high, ...]",
            ValueShape.List,
            Value.ListOf("2-4", "4-8", "8-12", "12-18", "18-28", "28-40"),
            ReadBands,
            value => [.. ((Value.Sequence)value).Items.Select(item => Band.Parse(item.ToString())!.Value)]
        );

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

        // A band that ends just at half the rate is a high-pass, as the last one is at 80 Hz.
        return settings
            .Get(Bands)
            .Where(band => band.High > example.Rate / 2)
            .Select(band =>
                $"The band {band} Hz reaches beyond {example.Rate / 2:0.###} Hz, half the rate. Give lower 'bands'."
            )
            .FirstOrDefault();
    }

    public override double Cost(Settings settings, SignalShape example) =>
        settings.Get(Bands).Count
        * (double)example.Channels
        * example.Samples
        * (40 + (example.Channels / 2.0));

    protected override Settings Unify(Settings settings) => InputParameters.Unify(settings);

    private static Value? ReadBands(Field field)
    {
        var bands = field
            .Items.Select(item => item.Node is ScalarNode scalar ? Band.Parse(scalar.Text) : null)
            .Distinct()
            .ToList();
        if (bands.Count is 0 or > MaxBands || bands.Contains(null))
        {
            field.Refuse($"up to {MaxBands} bands in hertz, each above 0 and rising, such as [8-12, 12-30]");
            return null;
        }

        return Value.ListOf(bands.Select(band => (Value)band!.Value.ToString()));
    }
}
