using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Randomness;
using EegSearch.Training.Input;
using EegSearch.Training.Saving;

namespace EegSearch.Training.Networks;

/// <summary>One weight's place in the flat array.</summary>
internal sealed record WeightSlot(string Name, Weight Weight, int Offset, int Size)
{
    public Range Range => Offset..(Offset + Size);
}

/// <summary>All of a network's numbers as one flat array: the trainable ones, and then the running statistics.</summary>
internal sealed class WeightLayout
{
    private readonly Dictionary<string, WeightSlot> _named = [];
    private readonly Dictionary<string, int> _positions = [];

    public WeightLayout(Architecture architecture)
    {
        Add(architecture, trainable: true);
        Trainable = Size;
        Add(architecture, trainable: false);
    }

    public List<WeightSlot> Slots { get; } = [];

    public int Size { get; private set; }

    public int Trainable { get; }

    public WeightSlot this[PlacedLayer layer, string role] => _named[$"{layer.Layer.Name}.{role}"];

    /// <summary>A layer's number within the network, which gives it a random stream of its own.</summary>
    public int PositionOf(PlacedLayer layer) => _positions[layer.Layer.Name];

    public float[] Initialize(ulong seed)
    {
        var weights = new float[Size];
        var start = SeededRandom.Derive(seed, "weights");
        foreach (var (_, weight, offset, size) in Slots)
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

    public IEnumerable<StoredArray> Store(float[] weights) =>
        Slots.Select(slot => StoredArray.Of(slot.Name, weights.AsSpan(slot.Range), slot.Weight.Shape));

    public float[] Read(SavedModel model) =>
        [.. Slots.SelectMany(slot => model.Floats(slot.Name, slot.Size))];

    private void Add(Architecture architecture, bool trainable)
    {
        foreach (var layer in architecture.Layers)
        {
            _positions.TryAdd(layer.Layer.Name, _positions.Count);
            foreach (var weight in layer.Weights.Where(weight => weight.Trainable == trainable))
            {
                Slots.Add(new WeightSlot(layer.NameOf(weight), weight, Size, (int)weight.Size));
                _named.Add(Slots[^1].Name, Slots[^1]);
                Size += Slots[^1].Size;
            }
        }
    }
}
