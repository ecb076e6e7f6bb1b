using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Training.Networks.TorchScript;

/// <summary>
/// A user's own network, as a TorchScript file. Planning never loads the file, so its fit is checked by
/// <see cref="ModuleCheck"/>.
/// </summary>
internal sealed class TorchScriptModel : ModelDefinition
{
    // Nothing is known of the module's size, so it is taken to be about EEGNet's.
    private const double MultiplicationsPerValue = 1500;

    public override string Name => TorchScriptParameters.Model;

    public override string Summary => "Your own PyTorch network, from a TorchScript file";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [
        TorchScriptParameters.File,
        TorchScriptParameters.Weights,
        TorchScriptParameters.Freeze,
        .. TrainingParameters.All,
        .. InputParameters.All,
    ];

    public override Parameter<int>? Length => TrainingParameters.Epochs;

    public override string? Problem(Settings settings, SignalShape example) =>
        settings.Get(TorchScriptParameters.File) is null
            ? $"{Name} needs a 'file'. Save one with torch.jit.save(torch.jit.script(net), 'net.pt'), and add 'file: net.pt'."
        : settings.Get(TrainingParameters.Precision) == Precision.Bfloat16
            ? $"{Name} trains only in float32 or tf32. Leave 'precision' out of its block."
        : null;

    public override double Cost(Settings settings, SignalShape example) =>
        MultiplicationsPerValue * example.Channels * example.Samples;

    protected override Settings Unify(Settings settings) =>
        InputParameters.Unify(TrainingParameters.Unify(settings));
}
