using EegSearch.Kernels.Engines;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Randomness;

namespace EegSearch.Training.Networks.TorchScript;

/// <summary>
/// Draws new weights for a TorchScript module, whose own initialisers are not saved with it. Weights are
/// recognised by PyTorch's names for them, and get PyTorch's defaults.
/// </summary>
internal static class FreshWeights
{
    /// <param name="slot">The weight to draw.</param>
    /// <param name="saved">Its values in the file.</param>
    /// <param name="layout">All weights, among which a bias finds its layer's size.</param>
    /// <param name="seed">The trial's.</param>
    public static float[] Draw(WeightSlot slot, float[] saved, WeightLayout layout, ulong seed)
    {
        var random = SeededRandom.For(seed, $"weights {slot.Name}");
        var split = slot.Name.LastIndexOf('.') + 1;
        var (layer, role, shape) = (slot.Name[..split], slot.Name[split..], slot.Weight.Shape);
        return role.Split('_') switch
        {
            ["running", "mean"] => Constant(0),
            ["running", "var"] => Constant(1),
            _ when !slot.Weight.Trainable => saved,
            ["weight" or "bias", "ih" or "hh", .. var rest]
                when ShapeOf(string.Join('_', ["weight", "hh", .. rest])) is [_, var units] => Uniform(
                1 / Math.Sqrt(units)
            ),
            [_, "proj", "weight"] when shape is [var outputs, var inputs] => Uniform(
                Weight.Glorot(inputs, outputs)
            ),
            ["weight"] when shape.Count > 1 => Uniform(Bound(shape)),
            ["bias"] when ShapeOf("weight") is { Count: > 1 } weight => Uniform(Bound(weight)),
            ["bias"] or ["in", "proj", "bias"] => Constant(0),

            // The gain of a norm starts at 1, but a PReLU's slope has the same name.
            ["weight"] => saved.Distinct().Count() == 1 ? saved : Constant(1),
            _ => LikeSaved(),
        };

        IReadOnlyList<int>? ShapeOf(string sibling) =>
            layout.Slots.Find(other => other.Name == layer + sibling)?.Weight.Shape;

        float[] Constant(float value) => Array.ConvertAll(saved, _ => value);

        float[] Uniform(double bound) =>
            Array.ConvertAll(saved, _ => (float)(bound * ((2 * random.NextDouble()) - 1)));

        float[] LikeSaved()
        {
            var mean = saved.Average();
            var deviation = Math.Sqrt(saved.Average(value => Math.Pow(value - mean, 2)));
            return Array.ConvertAll(saved, _ => (float)(mean + (deviation * random.NextGaussian())));
        }
    }

    private static double Bound(IReadOnlyList<int> shape) =>
        1 / Math.Sqrt(shape.Skip(1).Aggregate(1.0, (inputs, length) => inputs * length));
}
