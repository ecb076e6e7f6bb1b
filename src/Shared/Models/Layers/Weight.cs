namespace EegSearch.Shared.Models.Layers;

/// <summary>One named array of a layer, laid out as PyTorch lays it out.</summary>
/// <param name="Role">Its name within the layer, such as "weight" or "running_var".</param>
/// <param name="Shape">Its dimensions, outputs first.</param>
public sealed record Weight(string Role, IReadOnlyList<int> Shape)
{
    /// <summary>False for running statistics.</summary>
    public bool Trainable { get; init; } = true;

    /// <summary>It starts uniform within this distance of <see cref="Start"/>.</summary>
    public double Spread { get; init; }

    public double Start { get; init; }

    /// <summary>A range of the array whose values start at 1, as an LSTM's forget gate does.</summary>
    public Range OnesAtStart { get; init; }

    /// <summary>The longest that each output's row may be after a step, or 0.</summary>
    public double MaxNorm { get; init; }

    public long Size => long.CreateSaturating(Shape.Aggregate(1.0, (size, length) => size * length));

    /// <summary>The bound of Glorot and Bengio's uniform start.</summary>
    internal static double Glorot(double inputs, double outputs) => Math.Sqrt(6 / (inputs + outputs));
}
