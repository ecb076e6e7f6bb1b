using EegSearch.Kernels.Memory;
using EegSearch.Shared.Models.Layers;

namespace EegSearch.Kernels.Layers;

/// <summary>What a norm does to one plane: <c>(value - Mean) * Scale + Bias</c>.</summary>
internal readonly record struct Affine(float Mean, float InverseDeviation, float Scale, float Bias)
{
    public static Affine Identity => new(0, 1, 1, 0);
}

/// <summary>A norm's weights and running statistics, and what it did to each plane in the last pass.</summary>
internal sealed unsafe class PlaneNorm(Workspace workspace, PlacedLayer placed)
{
    private readonly Norm _norm = (Norm)placed.Layer;
    private readonly int _weight = workspace.Layout[placed, "weight"].Offset;
    private readonly int _bias = workspace.Layout[placed, "bias"].Offset;
    private readonly float* _means = workspace.Weights + workspace.Layout[placed, "running_mean"].Offset;
    private readonly float* _variances = workspace.Weights + workspace.Layout[placed, "running_var"].Offset;
    private readonly Affine[] _applied = new Affine[placed.Input.Planes];

    public Affine this[int plane] => _applied[plane];

    public Affine UseRunning(int plane) => Use(plane, _means[plane], _variances[plane]);

    /// <summary>
    /// Uses the statistics of a batch's <paramref name="count"/> values, and moves the running ones towards them.
    /// </summary>
    public Affine UseBatch(int plane, double mean, double variance, double count)
    {
        variance = Math.Max(variance, 0);
        _means[plane] += (float)(_norm.Momentum * (mean - _means[plane]));
        _variances[plane] += (float)(_norm.Momentum * ((variance * count / (count - 1)) - _variances[plane]));
        return Use(plane, mean, variance);
    }

    public void SetGradients(int plane, double weight, double bias)
    {
        workspace.Gradients[_weight + plane] = (float)weight;
        workspace.Gradients[_bias + plane] = (float)bias;
    }

    private Affine Use(int plane, double mean, double variance)
    {
        var inverse = 1 / Math.Sqrt(variance + _norm.Epsilon);
        var scale = inverse * workspace.Weights[_weight + plane];
        return _applied[plane] = new Affine(
            (float)mean,
            (float)inverse,
            (float)scale,
            workspace.Weights[_bias + plane]
        );
    }
}
