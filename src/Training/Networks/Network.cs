using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Networks.Tensors;
using EegSearch.Training.Networks.Vectors;

namespace EegSearch.Training.Networks;

/// <summary>Everything that an engine needs to know of a network and its training.</summary>
internal sealed class Network
{
    public Network(Settings settings, SignalShape example)
    {
        Architecture = ((NetworkDefinition)ModelCatalog.Of(settings)).Build(settings, example);
        Layout = new WeightLayout(Architecture);
        Update = new UpdateRule(settings);
        Loss = settings.Get(TrainingParameters.Loss);
        Precision = settings.Get(TrainingParameters.Precision);
    }

    public Architecture Architecture { get; }

    public WeightLayout Layout { get; }

    public UpdateRule Update { get; }

    public LossKind Loss { get; }

    public Precision Precision { get; }

    /// <summary>The fastest engine for the device. It is never chosen by timing, or results would not repeat.</summary>
    public IEngine Start(string device, EngineState state) =>
        device switch
        {
            TorchRuntime.Cpu when VectorEngine.Supports(this) => new VectorEngine(this, state),
            TorchRuntime.Cpu => new TensorEngine(this, state, device, TensorPath.Shortcuts),
            _ => new TensorEngine(this, state, device, TensorPath.Resident),
        };
}
