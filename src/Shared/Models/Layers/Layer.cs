namespace EegSearch.Shared.Models.Layers;

/// <summary>
/// One step of a network, named by its role. Networks are written in these few kinds of layer, and their sizes, their
/// training and their export all follow from that one description.
/// </summary>
public abstract record Layer(string Name)
{
    /// <summary>What it does, in a few words.</summary>
    public abstract string Description { get; }

    /// <summary>Empty where the input is too small.</summary>
    public virtual Volume Output(Volume input) => input;

    public virtual IReadOnlyList<Weight> Weights(Volume input) => [];

    public virtual double Multiplications(Volume input) => input.Size;
}

public enum Axis
{
    One,
    Channels,
    Time,
}

/// <summary>Permutes an example's axes. It can only come first.</summary>
public sealed record Arrange(string Name, Axis Planes, Axis Height, Axis Width) : Layer(Name)
{
    public override string Description => $"axes as {Planes}, {Height}, {Width}".ToLowerInvariant();

    public override Volume Output(Volume input) =>
        new(Length(input, Planes), Length(input, Height), Length(input, Width));

    private static int Length(Volume input, Axis axis) =>
        axis switch
        {
            Axis.One => input.Planes,
            Axis.Channels => input.Height,
            _ => input.Width,
        };
}

/// <summary>Reads all values, in order, as the steps of one feature.</summary>
public sealed record AsSteps(string Name) : Layer(Name)
{
    public override string Description => "values as steps";

    public override Volume Output(Volume input) => new(1, 1, int.CreateSaturating(input.Size));
}

/// <summary>
/// Batch normalisation of each plane. <paramref name="Momentum"/> is the share of the newest batch, as in PyTorch.
/// </summary>
public sealed record Norm(string Name, double Epsilon, double Momentum) : Layer(Name)
{
    public override string Description => "batch norm";

    public override IReadOnlyList<Weight> Weights(Volume input) =>
        [
            new("weight", [input.Planes]) { Start = 1 },
            new("bias", [input.Planes]),
            new("running_mean", [input.Planes]) { Trainable = false },
            new("running_var", [input.Planes]) { Trainable = false, Start = 1 },
        ];
}

public enum Activation
{
    Elu,
    Square,
    Relu,
    LeakyRelu,
}

public sealed record Activate(string Name, Activation Function) : Layer(Name)
{
    public const float LeakySlope = 0.01f;

    public override string Description => Input.Names.Of(Function);
}

/// <summary>The logarithm of the value or of <see cref="Floor"/>, whichever is greater.</summary>
public sealed record Logarithm(string Name) : Layer(Name)
{
    public const float Floor = 1e-6f;

    public override string Description => "log";
}

public sealed record Dropout(string Name, double Rate) : Layer(Name)
{
    public override string Description => $"dropout {Rate}";
}

/// <summary>Flattens its input. Its output is units x 1 x 1.</summary>
public sealed record Dense(string Name, int Units) : Layer(Name)
{
    public double MaxNorm { get; init; }

    public override string Description => $"dense {Units}";

    public override Volume Output(Volume input) => new(Units, 1, 1);

    public override IReadOnlyList<Weight> Weights(Volume input) =>
        [
            new("weight", [Units, int.CreateSaturating(input.Size)])
            {
                Spread = Weight.Glorot(input.Size, Units),
                MaxNorm = MaxNorm,
            },
            new("bias", [Units]),
        ];

    public override double Multiplications(Volume input) => (double)input.Size * Units;
}
