using EegSearch.Kernels.Filters;
using EegSearch.Kernels.Memory;
using EegSearch.Shared.Models.Layers;

namespace EegSearch.Kernels.Layers;

internal sealed unsafe class ConvolutionLayer : VectorLayer
{
    private readonly FullFilter _filter;
    private readonly float* _weights;
    private readonly float* _bias;

    public ConvolutionLayer(Workspace workspace, Tiles input, PlacedLayer placed, FilterShape shape)
        : base(workspace, input, placed.Output.Size)
    {
        _filter = new FullFilter(shape, shape.Steps.Taps, workspace);
        _weights = Weights(placed);
        _bias = placed.Layer is Convolution { Bias: true } ? Weights(placed, "bias") : null;
    }

    public override void Prepare() => _filter.Load(_weights);

    public override void Forward(Batch batch) => _filter.Apply(Input, Output, batch.Tiles, _bias);

    public override void Backward(Batch batch)
    {
        _filter.Differentiate(Input, Output, batch.Tiles, GradientOf(_weights), GradientOf(_bias));
        if (NeedsInputGradient)
        {
            _filter.InputGradient(_weights, Input, Output, batch.Tiles);
        }
    }
}

internal sealed unsafe class DepthwiseLayer : VectorLayer
{
    private readonly DepthwiseFilter _filter;
    private readonly float* _weights;

    public DepthwiseLayer(Workspace workspace, Tiles input, PlacedLayer placed, FilterShape shape)
        : base(workspace, input, placed.Output.Size)
    {
        _filter = new DepthwiseFilter(shape, workspace);
        _weights = Weights(placed);
    }

    public override void Forward(Batch batch) => _filter.Apply(_weights, null, Input, Output, batch.Tiles);

    public override void Backward(Batch batch) =>
        _filter.Backward(_weights, GradientOf(_weights), null, Input, Output, batch.Tiles);
}
