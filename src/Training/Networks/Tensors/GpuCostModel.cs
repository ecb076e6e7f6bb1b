using EegSearch.Kernels.Layers;
using EegSearch.Shared.Models.Layers;

namespace EegSearch.Training.Networks.Tensors;

/// <summary>Which forms of the layers libtorch runs.</summary>
internal enum TensorPath
{
    /// <summary>One plain operation for each layer. Every fast path is tested against this.</summary>
    Plain,

    /// <summary>Every shortcut that the layers allow.</summary>
    Fused,

    /// <summary>
    /// The shortcuts that <see cref="GpuCostModel"/> expects to save time, and libtorch's own dropout.
    /// </summary>
    Gpu,
}

/// <summary>
/// Estimates the time of a training step on a GPU as launches, plus arithmetic, plus memory traffic. A
/// shortcut saves arithmetic and traffic but adds launches, so it pays only on large batches. The rates
/// are rough ones for a T4, and are fixed so that the path, and with it the rounding, is the same on
/// every GPU.
/// </summary>
/// <param name="batch">Examples in a step.</param>
internal sealed class GpuCostModel(int batch)
{
    private const double SecondsPerLaunch = 10e-6;
    private const double MultiplicationsPerSecond = 2e12;
    private const double BytesPerSecond = 200e9;

    // The operations that each shortcut adds to a step, as the benchmark 'operations' counts them.
    private const int FactoredLaunches = 62;
    private const int MergedLaunches = 7;
    private const int TrimmedLaunches = 2;

    // How often the plain layers read or write the temporal filters' output, forwards and backwards.
    private const int PassesWithNorm = 12;
    private const int PassesWithoutNorm = 5;

    /// <summary>
    /// The factored block never forms the temporal filters' output, but takes its statistics from the
    /// samples' Gram matrix.
    /// </summary>
    public bool Pays(FactoredBlock block)
    {
        var gram = (double)block.Temporal.Input.Size * block.Temporal.Input.Width;
        return Seconds(FactoredLaunches, gram, 0)
            < Seconds(0, 2 * Multiplications(block.Temporal), PassesWithNorm * block.Temporal.Output.Size);
    }

    /// <summary>The merged block is one convolution, which costs what the temporal one did.</summary>
    public bool Pays(MergedBlock block) =>
        Seconds(MergedLaunches, 0, 0)
        < Seconds(0, 3 * Multiplications(block.Spatial), PassesWithoutNorm * block.Temporal.Output.Size);

    /// <summary>Whether to cut off the share of a kernel that only ever meets padding.</summary>
    public bool PaysToTrim(PlacedLayer convolution, double share) =>
        Seconds(TrimmedLaunches, 0, 0) < Seconds(0, 3 * share * Multiplications(convolution), 0);

    private static double Multiplications(PlacedLayer placed) => placed.Layer.Multiplications(placed.Input);

    // Multiplications and values are those of one example.
    private double Seconds(int launches, double multiplications, double values) =>
        (launches * SecondsPerLaunch)
        + (
            batch * ((multiplications / MultiplicationsPerSecond) + (values * sizeof(float) / BytesPerSecond))
        );
}
