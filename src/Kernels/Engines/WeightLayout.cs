using EegSearch.Shared.Models.Layers;

namespace EegSearch.Kernels.Engines;

/// <summary>One weight's place in the flat array.</summary>
internal sealed record WeightSlot(string Name, Weight Weight, int Offset, int Size)
{
    public Range Range => Offset..(Offset + Size);
}

/// <summary>All of a network's numbers as one flat array: the trainable ones, and then the running statistics.</summary>
internal sealed class WeightLayout
{
    private readonly Dictionary<string, WeightSlot> _named = [];

    public WeightLayout(IEnumerable<(string Name, Weight Weight)> weights)
    {
        foreach (var (name, weight) in weights.OrderBy(each => !each.Weight.Trainable))
        {
            var slot = new WeightSlot(name, weight, Size, (int)weight.Size);
            Slots.Add(slot);
            _named.Add(name, slot);
            Size += slot.Size;
            Trainable += weight.Trainable ? slot.Size : 0;
        }
    }

    public List<WeightSlot> Slots { get; } = [];

    public int Size { get; }

    public int Trainable { get; }

    public WeightSlot this[PlacedLayer layer, string role] => _named[$"{layer.Layer.Name}.{role}"];

    public static WeightLayout Of(Architecture network) =>
        new(
            network.Layers.SelectMany(layer => layer.Weights.Select(weight => (layer.NameOf(weight), weight)))
        );
}
