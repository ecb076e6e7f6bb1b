using EegSearch.Shared.Models.Layers;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks.Tensors;

/// <summary>
/// libtorch's LSTM or GRU. They exist only as modules with weights of their own, so ours are copied in for each pass.
/// </summary>
internal sealed class TensorRecurrent : IDisposable
{
    private readonly Dictionary<string, Tensor> _own = [];
    private readonly PlacedLayer _placed;
    private readonly Recurrent _layer;
    private readonly TensorWeights _weights;
    private readonly nn.Module _module;

    public TensorRecurrent(PlacedLayer placed, TensorWeights weights)
    {
        (_placed, _layer, _weights) = (placed, (Recurrent)placed.Layer, weights);
        // The module's starting weights are overwritten, but drawing them must not disturb another thread's random numbers.
        var (features, device) = (placed.Input.Planes, weights.Flat.device);
        _module = TorchRuntime.WithSeed<nn.Module>(0, () =>
            _layer.Cell == Cell.Lstm
                ? nn.LSTM(features, _layer.Units, bidirectional: _layer.Bidirectional, device: device)
                : nn.GRU(features, _layer.Units, bidirectional: _layer.Bidirectional, device: device)
        );
        foreach (var (name, parameter) in _module.named_parameters())
        {
            _own[name.Replace("_l0", string.Empty, StringComparison.Ordinal)] = parameter;
        }
    }

    public Tensor this[string role] => _own[role];

    public Tensor Apply(Tensor input)
    {
        using (no_grad())
        {
            foreach (var (role, own) in _own)
            {
                own.copy_(_weights[_placed, role]);
            }
        }

        var (all, final) = Run(input.squeeze(2).permute(2, 0, 1).contiguous());
        return _layer.EveryStep
            ? all.permute(1, 2, 0).unsqueeze(2)
            : final.permute(1, 0, 2).reshape(input.shape[0], -1, 1, 1);
    }

    public void Dispose() => _module.Dispose();

    private (Tensor All, Tensor Final) Run(Tensor steps)
    {
        var start = zeros([_layer.Directions, steps.shape[1], _layer.Units], device: steps.device);
        if (_module is GRU gru)
        {
            return gru.forward(steps, start);
        }

        var (all, final, _) = ((LSTM)_module).forward(steps, (start, start));
        return (all, final);
    }
}
