using System.Runtime.InteropServices;
using EegSearch.Kernels.Engines;
using EegSearch.Shared.Models.Layers;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks.Tensors;

/// <summary>A network's weights on a device. The trainable ones are views of one flat tensor, which is updated at once.</summary>
internal sealed class TensorWeights
{
    private readonly Dictionary<string, Tensor> _named = [];
    private readonly WeightLayout _layout;

    public TensorWeights(WeightLayout layout, Device device)
    {
        _layout = layout;
        Flat = zeros(layout.Trainable, device: device);
        foreach (var slot in layout.Slots)
        {
            long[] shape = [.. slot.Weight.Shape.Select(length => (long)length)];
            _named[slot.Name] = slot.Weight.Trainable
                ? Flat.narrow(0, slot.Offset, slot.Size).view(shape).detach().requires_grad_()
                : zeros(shape, device: device);
        }
    }

    public Tensor Flat { get; }

    public Tensor this[string name] => _named[name];

    public Tensor this[WeightSlot slot] => _named[slot.Name];

    public Tensor this[PlacedLayer layer, string role] => this[_layout[layer, role]];

    public static float[] ToArray(Tensor values) =>
        MemoryMarshal
            .Cast<byte, float>(values.detach().to_type(ScalarType.Float32).cpu().contiguous().bytes)
            .ToArray();

    /// <summary>The weights and then the running statistics, still on the device.</summary>
    public Tensor Joined() =>
        cat(
            [
                Flat,
                .. _layout.Slots.Where(slot => !slot.Weight.Trainable).Select(slot => this[slot].flatten()),
            ],
            0
        );

    public void Write(float[] weights)
    {
        using var frozen = no_grad();
        var source = tensor(weights).to(Flat.device);
        Flat.copy_(source.narrow(0, 0, _layout.Trainable));
        foreach (var slot in _layout.Slots.Where(slot => !slot.Weight.Trainable))
        {
            this[slot].view(-1).copy_(source.narrow(0, slot.Offset, slot.Size));
        }
    }
}
