namespace EegSearch.Kernels.Engines;

/// <summary>Holds one network's weights on a device, and does its arithmetic.</summary>
internal interface IEngine : IDisposable
{
    /// <summary>Takes a step for each batch, and calls <paramref name="advanced"/> after it.</summary>
    EpochTotals Train(EpochPlan epoch, Action advanced);

    /// <summary>Each example's class probabilities. They do not depend on the other examples, and nothing changes.</summary>
    float[] Predict(ExampleSet examples, Action advanced);

    /// <summary>A copy of the weights and running statistics, as <see cref="WeightLayout"/> orders them.</summary>
    float[] ReadWeights();

    /// <summary>A copy of everything that training changes.</summary>
    EngineState ReadState();

    /// <summary>A copy of the last step's gradients.</summary>
    float[] ReadGradients();

    void WriteWeights(float[] weights);
}

/// <summary>Weights, and how far the optimiser has come.</summary>
internal sealed record EngineState(float[] Weights)
{
    /// <summary>Adam's first moments and then its second; empty before the first step.</summary>
    public float[] Moments { get; init; } = [];

    public long Steps { get; init; }
}

/// <summary>Sums over an epoch's examples, and whether its loss and the weights that it left are finite.</summary>
internal readonly record struct EpochTotals(double Loss, long Correct, bool Finite);
