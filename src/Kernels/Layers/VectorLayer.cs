using EegSearch.Kernels.Memory;
using EegSearch.Shared.Models.Layers;

namespace EegSearch.Kernels.Layers;

/// <summary>One layer of a network, or several fused, on tiles.</summary>
internal abstract unsafe class VectorLayer(Workspace workspace, Tiles input, long outputSize)
{
    public Tiles Output { get; } = new(workspace, outputSize);

    /// <summary>Whether a layer before this one learns, and so needs the input's gradient.</summary>
    public bool NeedsInputGradient { get; set; }

    protected Tiles Input { get; } = input;

    protected Workspace Workspace { get; } = workspace;

    /// <summary>Called before a pass when the weights have changed.</summary>
    public virtual void Prepare() { }

    public abstract void Forward(Batch batch);

    /// <summary>
    /// Finds the gradient in <see cref="Output"/>, adds to its weights' gradients, and leaves its input's in the input.
    /// </summary>
    public abstract void Backward(Batch batch);

    protected float* Weights(PlacedLayer layer, string role = "weight") =>
        Workspace.Weights + Workspace.Layout[layer, role].Offset;

    /// <summary>Where the gradient of these weights is; null for null.</summary>
    protected float* GradientOf(float* weights) =>
        weights is null ? null : Workspace.Gradients + (weights - Workspace.Weights);
}
