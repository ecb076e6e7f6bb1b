using EegSearch.Shared.Documents;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models.Networks;

/// <summary>Parameters that several networks have, each with its own default.</summary>
internal static class StructureParameters
{
    public const int Largest = 4096;

    private const int MaxListLength = 16;

    public static Parameter<Activation> Activation(Activation fallback = Layers.Activation.Elu) =>
        Parameter.Choice("activation", "The function after each block's convolutions", fallback);

    public static Parameter<double> Dropout(double fallback = 0.5) =>
        Parameter.Real("dropout", "The share of values dropped in training", fallback, 0, 0.99);

    // With a few batches an epoch, Keras's 0.01 never settles and a good network scores at chance.
    public static Parameter<double> NormMomentum(double fallback = 0.1) =>
        Parameter.Real(
            "norm_momentum",
            "The newest batch's share of the running statistics (1 - Keras's momentum)",
            fallback,
            0,
            1
        );

    public static Parameter<int> Size(string name, string summary, int fallback) =>
        Parameter.Integer(name, summary, fallback, most: Largest);

    public static Parameter<IReadOnlyList<int>> Sizes(string name, string summary, params int[] fallback) =>
        new(
            name,
            summary,
            $"a list, each 1 to {Largest}",
            ValueShape.List,
            ListOf(fallback),
            ReadSizes,
            value => [.. ((Value.Sequence)value).Items.Select(item => (int)((Value.Number)item).Content)]
        );

    private static Value ListOf(IEnumerable<int> sizes) => Value.ListOf(sizes.Select(size => (Value)size));

    private static Value? ReadSizes(Field field)
    {
        if (field.Items.Count is 0 or > MaxListLength)
        {
            field.Errors.Add(
                field.Place,
                $"'{field.Key}' must list from 1 to {MaxListLength} sizes, such as [8, 16]."
            );
            return null;
        }

        var sizes = field.Items.Select(item => item.Integer(1, Largest)).ToList();
        return sizes.Contains(null) ? null : ListOf(sizes.Select(size => size!.Value));
    }
}
