using EegSearch.Shared.Datasets;

namespace EegSearch.Shared.Models.Layers;

/// <summary>A layer with the shapes that it meets in one network.</summary>
public sealed record PlacedLayer(Layer Layer, Volume Input, Volume Output, IReadOnlyList<Weight> Weights)
{
    public double Parameters => Weights.Where(weight => weight.Trainable).Sum(weight => (double)weight.Size);

    /// <summary>What a weight is called in a saved model.</summary>
    public string NameOf(Weight weight) => $"{Layer.Name}.{weight.Role}";
}

/// <summary>
/// A network for one shape of example. Every branch reads the example. Their outputs are flattened and joined, and the
/// classifier turns them into one logit for each class.
/// </summary>
public sealed record Architecture(
    SignalShape Example,
    IReadOnlyList<IReadOnlyList<PlacedLayer>> Branches,
    PlacedLayer Classifier
)
{
    public IEnumerable<PlacedLayer> Layers => Branches.SelectMany(branch => branch).Append(Classifier);

    /// <summary>How many trainable parameters the network has.</summary>
    public long Parameters => long.CreateSaturating(Layers.Sum(layer => layer.Parameters));

    /// <summary>A layer's position in the network, which gives its dropout a random stream of its own.</summary>
    internal int PositionOf(PlacedLayer layer) =>
        Layers.TakeWhile(other => other.Layer.Name != layer.Layer.Name).Count();

    /// <summary>Null where the example is too small for one of the layers.</summary>
    public static Architecture? Place(
        SignalShape example,
        IEnumerable<IEnumerable<Layer>> branches,
        Dense classifier
    )
    {
        var placed = new List<IReadOnlyList<PlacedLayer>>();
        foreach (var branch in branches)
        {
            var layers = new List<PlacedLayer>();
            var volume = new Volume(1, example.Channels, example.Samples);
            foreach (var layer in branch)
            {
                if (volume.IsEmpty || layer.Output(volume).IsEmpty)
                {
                    return null;
                }

                layers.Add(Place(layer, volume));
                volume = layers[^1].Output;
            }

            placed.Add(layers);
        }

        var joined = new Volume(int.CreateSaturating(placed.Sum(branch => branch[^1].Output.Size)), 1, 1);
        return new Architecture(example, placed, Place(classifier, joined));
    }

    private static PlacedLayer Place(Layer layer, Volume input) =>
        new(layer, input, layer.Output(input), layer.Weights(input));
}
