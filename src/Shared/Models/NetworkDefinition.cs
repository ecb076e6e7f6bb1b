using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models;

/// <summary>
/// A network of parallel chains of layers and one dense classifier. Written this way it can run on the vector
/// engine, and it has an ONNX form.
/// </summary>
public abstract class NetworkDefinition : ModelDefinition
{
    private const long MaxParameters = 100_000_000;
    private const long MaxValuesInALayer = 100_000_000;
    private const int MaxExampleLength = 1 << 24;

    public sealed override IReadOnlyList<Parameter> Parameters =>
        field ??= [.. Structure, .. TrainingParameters.All, .. InputParameters.All];

    /// <summary>The parameters that shape its layers.</summary>
    public abstract IReadOnlyList<Parameter> Structure { get; }

    public sealed override Parameter<int>? Length => TrainingParameters.Epochs;

    protected virtual double ClassifierMaxNorm => 0;

    /// <summary>Lists that give one value for each block or branch, or one value for all of them.</summary>
    protected virtual IReadOnlyList<Parameter<IReadOnlyList<int>>> MatchedLists => [];

    /// <exception cref="InputException">There is a <see cref="Problem"/>.</exception>
    public Architecture Build(Settings settings, SignalShape example) =>
        Problem(settings, example) is { } problem
            ? throw new InputException(problem)
            : Place(settings, example)!;

    public sealed override string? Problem(Settings settings, SignalShape example)
    {
        if (
            MatchedLists
                .Where(list => settings.Get(list).Count > 1)
                .DistinctBy(list => settings.Get(list).Count)
                .ToList()
            is [var first, var second, ..]
        )
        {
            return $"{Name} has {settings.Get(first).Count} values for '{first.Name}' but {settings.Get(second).Count} for "
                + $"'{second.Name}'. Give them equally many, or one value for all.";
        }

        if (Place(settings, example) is not { } network)
        {
            return TooShort(settings, example);
        }

        if (network.Parameters > MaxParameters)
        {
            return $"{Name} would have {network.Parameters:N0} parameters, over the limit of {MaxParameters:N0}. "
                + "Use fewer filters, or shorter examples.";
        }

        return network.Layers.FirstOrDefault(layer => layer.Output.Size > MaxValuesInALayer) is { } large
            ? $"{Name}'s layer {large.Layer.Name} would give {large.Output.Size:N0} values for one example, over the limit of "
                + $"{MaxValuesInALayer:N0}. Use fewer filters, or cut the segments with 'window'."
            : null;
    }

    public override double Cost(Settings settings, SignalShape example) =>
        3 * Build(settings, example).Layers.Sum(placed => placed.Layer.Multiplications(placed.Input));

    protected abstract IEnumerable<IEnumerable<Layer>> Branches(Settings settings, SignalShape example);

    protected override Settings Unify(Settings settings) =>
        InputParameters.Unify(TrainingParameters.Unify(Spread(settings)));

    private Settings Spread(Settings settings)
    {
        var count = MatchedLists.Select(list => settings.Get(list).Count).DefaultIfEmpty().Max();
        foreach (var list in MatchedLists)
        {
            if (settings.Get(list) is [var only])
            {
                settings = settings.With(list.Name, Value.ListOf(Enumerable.Repeat<Value>(only, count)));
            }
        }

        return settings;
    }

    private Architecture? Place(Settings settings, SignalShape example) =>
        Architecture.Place(
            example,
            Branches(Spread(settings), example),
            new Dense("classifier", example.Classes) { MaxNorm = ClassifierMaxNorm }
        );

    private string TooShort(Settings settings, SignalShape example)
    {
        var (tooShort, enough) = (example.Samples, MaxExampleLength);
        if (Place(settings, example with { Samples = enough }) is null)
        {
            return $"{Name} pools or filters away an example of any length with these settings. Use smaller kernels and pools.";
        }

        while (enough - tooShort > 1)
        {
            var middle = (tooShort + enough) / 2;
            (tooShort, enough) = Place(settings, example with { Samples = middle }) is null
                ? (middle, enough)
                : (tooShort, middle);
        }

        return $"{Name} needs at least {enough} samples with these settings, and an example has {example.Samples}. "
            + "Use a longer segment or window, or smaller kernels and pools.";
    }
}
