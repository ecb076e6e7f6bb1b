using EegSearch.Kernels.Engines;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Networks;

/// <summary>A network for one shape of example, whichever way it is written. It holds no weights: an engine does.</summary>
internal abstract class Network(Settings settings)
{
    public abstract WeightLayout Layout { get; }

    protected Settings Settings { get; } = settings;

    /// <summary>The first weights, in the order of <see cref="Layout"/>. They depend on the seed alone.</summary>
    public abstract float[] Initialize(ulong seed);

    /// <summary>The engine is never chosen by timing, or results would not repeat.</summary>
    public virtual string EngineOn(string device) =>
        device == TorchRuntime.Cpu ? EngineNames.LibtorchCpu : EngineNames.LibtorchCuda;

    /// <summary>Starts the engine that <see cref="EngineOn"/> names.</summary>
    public abstract IEngine Start(string device, EngineState state);

    /// <summary>Adds the trained network to a graph, and returns the name of its logits.</summary>
    /// <exception cref="NoOnnxFormException">The network has no ONNX form.</exception>
    public abstract string WriteOnnx(OnnxGraph graph, string examples, NamedArrays weights);

    /// <summary>The layers in order, for people to read.</summary>
    public abstract IReadOnlyList<LayerSummary> Summarize();

    public IEnumerable<NamedArray> Store(float[] weights) =>
        Layout.Slots.Select(slot => NamedArray.Of(slot.Name, weights.AsSpan(slot.Range), slot.Weight.Shape));

    public float[] Read(NamedArrays stored) =>
        [.. Layout.Slots.SelectMany(slot => stored.Floats(slot.Name, slot.Size))];
}

/// <summary>A layer's name, what it does, the shape of its output for one example, and its trainable parameters.</summary>
internal sealed record LayerSummary(string Name, string Does, IReadOnlyList<int> Output, long Parameters);
