using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Pipelines;

namespace EegSearch.Tests;

/// <summary>A model that only a later release has. It can be planned but not trained.</summary>
internal sealed class ToyNetwork(int version = 1, params Parameter[] more) : ModelDefinition
{
    /// <summary>Stands for a schedule that depends on the number of epochs.</summary>
    public static Parameter<bool> Anneal { get; } = Parameter.Flag("anneal", "Lowers the rate to 0", false);

    public override string Name => "toy";

    public override string Summary => "A toy";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [Anneal, .. more, .. TrainingParameters.All, .. InputParameters.All];

    public override Parameter<int> Length => TrainingParameters.Epochs;

    internal override int Version => version;

    public StepCatalog AddedTo(StepCatalog steps) => new([.. steps.All, this]);

    public override string? Problem(Settings settings, SignalShape example) => null;

    public override double Cost(Settings settings, SignalShape example) => 1;

    internal override bool ShortRunStartsLongRun(Settings settings) => !settings.Get(Anneal);
}
