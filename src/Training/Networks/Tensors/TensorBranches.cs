using EegSearch.Shared.Models;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;
using TorchSharp;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks.Tensors;

/// <summary>A network that is written as layers, on libtorch: each branch in turn, and then the classifier.</summary>
internal sealed class TensorBranches : ITensorNetwork
{
    private readonly Architecture _network;
    private readonly TensorLayers _layers;
    private readonly FusedLayers? _fused;

    public TensorBranches(
        Architecture network,
        Settings settings,
        TensorWeights weights,
        Scalars numbers,
        TensorPath path
    )
    {
        _network = network;
        _layers = new TensorLayers(network, settings.Get(TrainingParameters.Precision), weights, numbers)
        {
            DropsOnDevice = path == TensorPath.Gpu || weights.Flat.device_type != DeviceType.CPU,
        };
        var costs =
            path == TensorPath.Gpu ? new GpuCostModel(settings.Get(TrainingParameters.BatchSize)) : null;
        _fused = path == TensorPath.Plain ? null : new FusedLayers(_layers, weights, numbers, costs);
        Parameters = _layers.Leaves();
    }

    public IList<Tensor> Parameters { get; }

    public Tensor Forward(Tensor batch, ulong? dropoutSeed)
    {
        var planes = batch.unsqueeze(1);
        var features = _network.Branches.Select(branch =>
            _fused?.Apply(branch, planes, dropoutSeed)
            ?? branch.Aggregate(planes, (input, layer) => _layers.Apply(layer, input, dropoutSeed))
        );
        Tensor[] flat = [.. features.Select(output => output.flatten(1))];
        var joined = flat is [var only] ? only : cat(flat, 1);
        return _layers.Apply(_network.Classifier, joined, dropoutSeed).flatten(1);
    }

    public void Dispose() => _layers.Dispose();
}
