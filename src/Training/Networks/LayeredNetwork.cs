using EegSearch.Kernels;
using EegSearch.Kernels.Engines;
using EegSearch.Kernels.Primitives;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Networks.Tensors;

namespace EegSearch.Training.Networks;

/// <summary>A network that is written as layers. On a CPU the vector engine trains it, if its layers are on that list.</summary>
internal sealed class LayeredNetwork(Architecture architecture, Settings settings) : Network(settings)
{
    public LayeredNetwork(NetworkDefinition definition, Settings settings, SignalShape example)
        : this(definition.Build(settings, example), settings) { }

    public override WeightLayout Layout { get; } = WeightLayout.Of(architecture);

    public override float[] Initialize(ulong seed)
    {
        var weights = new float[Layout.Size];
        var start = SeededRandom.Derive(seed, "weights");
        foreach (var (_, weight, offset, size) in Layout.Slots)
        {
            var values = weights.AsSpan(offset, size);
            new CounterRandom(start, offset).FillUniform(
                values,
                (float)(weight.Start - weight.Spread),
                (float)(weight.Start + weight.Spread)
            );
            values[weight.OnesAtStart].Fill(1);
        }

        return weights;
    }

    public override string EngineOn(string device) =>
        device == TorchRuntime.Cpu && VectorEngine.Supports(architecture, Settings)
            ? EngineNames.Vector
            : base.EngineOn(device);

    public override IEngine Start(string device, EngineState state) =>
        EngineOn(device) == EngineNames.Vector
            ? new VectorEngine(architecture, Settings, state)
            : StartOnLibtorch(device, state, device == TorchRuntime.Cpu ? TensorPath.Fused : TensorPath.Gpu);

    public TensorEngine StartOnLibtorch(string device, EngineState state, TensorPath path) =>
        new(Layout, Settings, state, device, (weights, numbers) =>
            new TensorBranches(architecture, Settings, weights, numbers, path)
        );

    public override string WriteOnnx(OnnxGraph graph, string examples, NamedArrays weights)
    {
        var planes = graph.Reshape(examples, 1, architecture.Example.Channels, architecture.Example.Samples);
        return new OnnxLayers(graph, name => weights.Floats(name)).Logits(architecture, planes);
    }

    public override IReadOnlyList<LayerSummary> Summarize() =>
        [
            .. architecture.Layers.Select(placed => new LayerSummary(
                placed.Layer.Name,
                placed.Layer.Description,
                [placed.Output.Planes, placed.Output.Height, placed.Output.Width],
                (long)placed.Parameters
            )),
        ];
}
