using EegSearch.Kernels.Engines;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Formats;
using EegSearch.Training.Networks.Tensors;
using EegSearch.Training.Steps;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks.TorchScript;

/// <summary>
/// A network that is a TorchScript file. Every engine loads the file anew, so no trial sees another's
/// weights.
/// </summary>
internal sealed class ScriptNetwork(byte[] file, Settings settings, SignalShape example) : Network(settings)
{
    /// <summary>The array in which a saved model keeps the file.</summary>
    public const string ArrayName = "torchscript";

    private (WeightLayout Layout, Dictionary<string, (float[] Values, bool IsFrozen)> Weights)? _saved;

    public override WeightLayout Layout => (_saved ??= ReadFile()).Layout;

    public override float[] Initialize(ulong seed)
    {
        var (layout, weights) = _saved ??= ReadFile();
        var isFresh = Settings.Get(TorchScriptParameters.Weights) == StartingWeights.Fresh;
        return
        [
            .. layout.Slots.SelectMany(slot =>
                isFresh && !weights[slot.Name].IsFrozen
                    ? FreshWeights.Draw(slot, weights[slot.Name].Values, layout, seed)
                    : weights[slot.Name].Values
            ),
        ];
    }

    public override IEngine Start(string device, EngineState state) =>
        new TensorEngine(Layout, Settings, state, device, (weights, _) =>
            Load(weights.Flat.device).Over(weights)
        );

    public override IEnumerable<NamedArray> Store(float[] weights) =>
        base.Store(weights).Append(new(ArrayName, NamedArray.Byte, [file.Length], file));

    public override string WriteOnnx(OnnxGraph graph, string examples, NamedArrays weights) =>
        throw new NoOnnxFormException(new TorchScriptModel());

    public override IReadOnlyList<LayerSummary> Summarize() =>
        [
            .. Layout
                .Slots.Where(slot => slot.Weight.Trainable)
                .Select(slot => new LayerSummary(slot.Name, "Weights", [], slot.Size)),
        ];

    public ScriptedModule Load(Device device) =>
        new(file, Settings.Get(TorchScriptParameters.Freeze), example.Classes, device);

    /// <summary>The file with a saved model's weights in place of its own.</summary>
    public byte[] WithWeights(NamedArrays stored)
    {
        TorchRuntime.Load();
        using var scope = NewDisposeScope();
        using var module = new ScriptedModule(file, frozen: [], example.Classes, CPU);
        using var frozen = no_grad();
        foreach (var (name, values) in module.State)
        {
            values.copy_(tensor(stored.Floats(name, values.numel())).view(values.shape));
        }

        return module.Save();
    }

    private (WeightLayout, Dictionary<string, (float[], bool)>) ReadFile()
    {
        if (new TorchScriptArchive(file).HasStuckDropout)
        {
            throw ModuleCheck.StuckDropout;
        }

        TorchRuntime.Load();
        using var scope = NewDisposeScope();
        using var module = Load(CPU);
        return module.Parameters.Count == 0
            ? throw new InputException(
                "The module has no weights left to train. Freeze fewer layers, and do not save it with torch.jit.freeze or optimize_for_inference."
            )
            : (
                module.Layout,
                module.State.ToDictionary(
                    entry => entry.Key,
                    entry => (TensorWeights.ToArray(entry.Value), module.IsFrozen(entry.Key))
                )
            );
    }
}
