using EegSearch.Shared.Models;
using EegSearch.Training.Input;
using TorchSharp;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks.Tensors;

internal enum TensorPath
{
    /// <summary>The definition.</summary>
    LayerByLayer,

    Shortcuts,

    /// <summary>With the shortcuts, and with the examples kept on the device: what a GPU runs.</summary>
    Resident,
}

/// <summary>Trains with libtorch, on any device. Nothing is read back from the device until an epoch ends.</summary>
internal sealed class TensorEngine : IEngine
{
    // Every batch is filled to this size, so that libtorch picks the same kernels however many examples there are.
    private const int PredictionBatch = 32;

    private readonly Dictionary<ExampleSet, TensorBatches> _batches = [];
    private readonly List<IDisposable> _owned = [];
    private readonly Scalars _numbers = new();
    private readonly Network _network;
    private readonly TensorPath _path;
    private readonly Device _device;
    private readonly TensorWeights _weights;
    private readonly TensorLayers _layers;
    private readonly TensorShortcuts _shortcuts;
    private readonly TensorOptimizer _optimizer;
    private readonly List<Tensor> _leaves;
    private readonly Tensor _gradient;

    public TensorEngine(Network network, EngineState state, string device, TensorPath path)
    {
        (_network, _path, _device) = (network, path, TorchRuntime.Open(device));
        using var scope = NewDisposeScope();
        _weights = new TensorWeights(network.Layout, _device);
        _weights.Write(state.Weights);
        _layers = new TensorLayers(network, _weights, _numbers);
        _shortcuts = new TensorShortcuts(_layers, _weights, _numbers);
        _optimizer = new TensorOptimizer(network, _weights, state);
        _leaves = _layers.Leaves();
        _gradient = zeros_like(_weights.Flat);
        Keep(scope);
    }

    public EpochTotals Train(EpochPlan epoch, Action advanced)
    {
        var batches = BatchesOf(epoch.Examples);
        using var scope = NewDisposeScope();
        if (_path == TensorPath.Resident)
        {
            // On the device, noise and dropout come from libtorch's own generator, which is process-wide.
            random.manual_seed((long)(epoch.NoiseSeed >> 1));
        }

        var order = tensor(epoch.Order).to(ScalarType.Int64, _device);
        var totals = zeros(2, ScalarType.Float64, _device);
        for (var batch = 0; batch < epoch.Batches.Length; batch++)
        {
            using var step = NewDisposeScope();
            using var numbers = _numbers;
            var (start, count) = epoch.Batches[batch].GetOffsetAndLength(epoch.Order.Length);
            var chosen = order.narrow(0, start, count);
            var labels = batches.Labels.index_select(0, chosen);
            var examples = batches.Read(epoch.Order.AsSpan(start, count), chosen, epoch.NoiseSeed, numbers);
            var logits = Forward(examples, epoch.DropoutSeed(batch));
            var losses = Losses(logits, labels);
            _gradient.copy_(
                cat([.. autograd.grad([losses.mean()], _leaves).Select(gradient => gradient.flatten())], 0)
            );
            _optimizer.Step(_gradient, numbers);
            totals.add_(
                stack([losses.detach().sum(), logits.argmax(1).eq(labels).sum(ScalarType.Float32)]),
                numbers[1]
            );
            advanced();
        }

        var sums = totals.cpu().data<double>().ToArray();
        return new EpochTotals(
            sums[0],
            (long)sums[1],
            double.IsFinite(sums[0]) && _weights.Joined().isfinite().all().item<bool>()
        );
    }

    public float[] Predict(ExampleSet examples, Action advanced)
    {
        var batches = BatchesOf(examples);
        using var scope = NewDisposeScope();
        using var frozen = no_grad();
        var count = (examples.Count + PredictionBatch - 1) / PredictionBatch * PredictionBatch;
        int[] filled =
        [
            .. Enumerable.Range(0, count).Select(example => Math.Min(example, examples.Count - 1)),
        ];
        var order = tensor(filled).to(ScalarType.Int64, _device);
        var probabilities = empty([count, examples.Shape.Classes], ScalarType.Float32, _device);
        for (var start = 0; start < count; start += PredictionBatch)
        {
            using var step = NewDisposeScope();
            using var numbers = _numbers;
            var batch = batches.Read(
                filled.AsSpan(start, PredictionBatch),
                order.narrow(0, start, PredictionBatch),
                0,
                numbers
            );
            probabilities.narrow(0, start, PredictionBatch).copy_(Forward(batch, null).softmax(1));
            advanced();
        }

        return Copy(() => probabilities.narrow(0, 0, examples.Count));
    }

    public float[] ReadWeights() => Copy(_weights.Joined);

    public EngineState ReadState() =>
        new(ReadWeights()) { Moments = Copy(() => _optimizer.Moments), Steps = _optimizer.Steps };

    public float[] ReadGradients() => Copy(() => _gradient);

    public void WriteWeights(float[] weights)
    {
        using var scope = NewDisposeScope();
        _weights.Write(weights);
    }

    public void Dispose()
    {
        _layers.Dispose();
        _numbers.Dispose();
        _owned.ForEach(owned => owned.Dispose());
    }

    private static float[] Copy(Func<Tensor> values)
    {
        using var scope = NewDisposeScope();
        var source = values();
        return source.numel() == 0 ? [] : TensorWeights.ToArray(source);
    }

    // Takes over every tensor that was made in the scope, to free it with the engine.
    private void Keep(DisposeScope scope)
    {
        var made = scope.DisposablesView.ToList();
        scope.Detach(made);
        _owned.AddRange(made);
    }

    private TensorBatches BatchesOf(ExampleSet examples)
    {
        if (!_batches.TryGetValue(examples, out var batches))
        {
            using var scope = NewDisposeScope();
            _batches[examples] = batches = new TensorBatches(examples, _device, _path == TensorPath.Resident);
            Keep(scope);
        }

        return batches;
    }

    private Tensor Forward(Tensor batch, ulong? dropoutSeed)
    {
        var features = _network.Architecture.Branches.Select(branch =>
            _path == TensorPath.LayerByLayer
                ? branch.Aggregate(batch, (input, layer) => _layers.Apply(layer, input, dropoutSeed))
                : _shortcuts.Apply(branch, batch, dropoutSeed)
        );
        var joined = cat([.. features.Select(output => output.flatten(1))], 1);
        return _layers.Apply(_network.Architecture.Classifier, joined, dropoutSeed).flatten(1);
    }

    private Tensor Losses(Tensor logits, Tensor labels)
    {
        var logs = logits.log_softmax(1);
        if (_network.Loss != LossKind.BinaryCrossEntropy)
        {
            return logs.gather(1, labels.unsqueeze(1)).squeeze(1).neg();
        }

        // log(1 - p) as the log of the other classes' sum stays finite when p rounds to 1.
        var same = eye(logits.shape[1], dtype: ScalarType.Bool, device: _device);
        var others = logs.unsqueeze(1).masked_fill(same, _numbers[double.NegativeInfinity]).logsumexp(2);
        return where(same.index_select(0, labels), logs, others).mean([1]).neg();
    }
}
