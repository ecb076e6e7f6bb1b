namespace EegSearch.Shared.Models.Layers;

/// <summary>A convolution with a stride of one.</summary>
public sealed record Convolution(string Name, int Filters, Extent Kernel) : Layer(Name)
{
    public Padding Padding { get; init; }

    /// <summary>Whether each filter sees one plane, and not all of them. Neighbouring filters share a plane.</summary>
    public bool Depthwise { get; init; }

    public bool Bias { get; init; }

    public double MaxNorm { get; init; }

    public override string Description =>
        $"{(Depthwise ? "depthwise " : string.Empty)}convolution {Filters} of {Kernel}";

    public Convolution Same() => this with { Padding = Padding.Same(Kernel) };

    public override Volume Output(Volume input) =>
        new(
            Filters,
            input.Height + Padding.Top + Padding.Bottom - Kernel.Height + 1,
            input.Width + Padding.Left + Padding.Right - Kernel.Width + 1
        );

    public override IReadOnlyList<Weight> Weights(Volume input)
    {
        var outputs = Depthwise ? Filters / input.Planes : Filters;
        var kernel = new Weight(
            "weight",
            [Filters, Depthwise ? 1 : input.Planes, Kernel.Height, Kernel.Width]
        )
        {
            Spread = Weight.Glorot((double)input.Planes * Kernel.Area, (double)outputs * Kernel.Area),
            MaxNorm = MaxNorm,
        };
        return Bias ? [kernel, new Weight("bias", [Filters])] : [kernel];
    }

    public override double Multiplications(Volume input) =>
        (double)Output(input).Size * Kernel.Area * (Depthwise ? 1 : input.Planes);
}
