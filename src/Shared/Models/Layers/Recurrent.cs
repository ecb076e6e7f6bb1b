namespace EegSearch.Shared.Models.Layers;

public enum Cell
{
    Lstm,
    Gru,
}

/// <summary>
/// Reads planes as features and width as time. Gates are in PyTorch's order. Its output is units x 1 x steps, or else
/// each direction's final state, the forward one first.
/// </summary>
public sealed record Recurrent(string Name, Cell Cell, int Units) : Layer(Name)
{
    public bool Bidirectional { get; init; }

    public bool EveryStep { get; init; }

    public int Gates => Cell == Cell.Lstm ? 4 : 3;

    public int Directions => Bidirectional ? 2 : 1;

    public override string Description =>
        $"{(Bidirectional ? "bidirectional " : string.Empty)}{Cell.ToString().ToUpperInvariant()} {Units}";

    public override Volume Output(Volume input) => new(Units * Directions, 1, EveryStep ? input.Width : 1);

    public override IReadOnlyList<Weight> Weights(Volume input) =>
        Bidirectional
            ? [.. Direction(input, string.Empty), .. Direction(input, "_reverse")]
            : Direction(input, string.Empty);

    public override double Multiplications(Volume input) =>
        (double)Directions * input.Width * Gates * Units * (input.Planes + Units);

    private Weight[] Direction(Volume input, string suffix) =>
        [
            new($"weight_ih{suffix}", [Gates * Units, input.Planes])
            {
                Spread = Weight.Glorot(input.Planes, Gates * Units),
            },
            new($"weight_hh{suffix}", [Gates * Units, Units])
            {
                Spread = Weight.Glorot(Units, Gates * Units),
            },
            // An LSTM starts with its forget gate open, as in Keras.
            new($"bias_ih{suffix}", [Gates * Units])
            {
                OnesAtStart = Cell == Cell.Lstm ? Units..(2 * Units) : default,
            },
            new($"bias_hh{suffix}", [Gates * Units]),
        ];
}
