namespace EegSearch.Shared.Models.Layers;

public enum PoolKind
{
    Average,
    Max,
}

public sealed record Pooling(string Name, PoolKind Kind, Extent Size) : Layer(Name)
{
    public Extent Stride { get; init; } = Size;

    /// <summary>Whether a last, short pool counts. Its average is of the values that it has.</summary>
    public bool RoundUp { get; init; }

    public override string Description =>
        $"{Input.Names.Of(Kind)} pool {Size}{(Stride == Size ? string.Empty : $", stride {Stride}")}";

    public override Volume Output(Volume input) =>
        new(
            input.Planes,
            Count(input.Height, Size.Height, Stride.Height),
            Count(input.Width, Size.Width, Stride.Width)
        );

    private int Count(int length, int size, int stride) =>
        RoundUp ? (length + stride - 1) / stride
        : length < size ? 0
        : ((length - size) / stride) + 1;
}
