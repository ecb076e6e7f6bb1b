using EegSearch.Kernels.Engines;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Steps;

/// <summary>
/// A step from signals to signals. Training on either engine, <c>predict</c> and the ONNX export all use this one
/// definition. What the transform learns is kept as named arrays, which are saved with the model.
/// </summary>
internal abstract class Transform : TransformDefinition
{
    /// <summary>Whether its rows may depend on the seed, so that trials with different seeds cannot share them.</summary>
    public virtual bool UsesSeed => false;

    /// <summary>
    /// Learns from the training part, without augmentation. This is called only if the transform is fitted on
    /// something, and the examples have labels only if it is fitted on those.
    /// </summary>
    public virtual IEnumerable<NamedArray> Fit(Settings settings, ExampleSet training) => [];

    public abstract SignalView Apply(SignalView input, TransformContext context);

    /// <summary>
    /// Adds the transform to a graph, as it acts on examples that are scored, and returns the name of its output.
    /// Values are examples x channels x samples. Null means that the transform has no ONNX form.
    /// </summary>
    public virtual string? WriteOnnx(OnnxGraph graph, string input, TransformContext context) => null;
}

/// <summary>All that a transform is told besides its input.</summary>
/// <param name="Settings">The candidate's settings.</param>
/// <param name="Input">The examples that the transform takes.</param>
/// <param name="Output">The examples that it gives.</param>
/// <param name="Fitted">The arrays that it returned when it was fitted.</param>
internal sealed record TransformContext(
    Settings Settings,
    SignalFormat Input,
    SignalFormat Output,
    NamedArrays Fitted
)
{
    /// <summary>Whether the examples are trained on. Only those may be augmented.</summary>
    public bool IsTraining { get; init; }

    /// <summary>Under the leaky split by window, the windows of each segment that belong to this part.</summary>
    public IReadOnlyList<WindowSet> Windows { get; init; } = [];

    /// <summary>
    /// Each segment's class. Only a transform that is fitted on labels gets them, and only in training.
    /// </summary>
    public IReadOnlyList<int>? Labels { get; init; }

    /// <summary>
    /// How many of the first segments are for calibration. They are left out after the last transform.
    /// </summary>
    public int Calibration { get; init; }
}

/// <summary>A transform's output. Unless it says otherwise, it has one example for each example of its input.</summary>
internal abstract class TransformView(SignalView input, TransformContext context) : SignalView(context.Output)
{
    public override int Count => Input.Count;

    public override bool IsRandom => Input.IsRandom;

    protected SignalView Input { get; } = input;

    public override int SegmentOf(int example) => Input.SegmentOf(example);

    public override Domain DomainOf(int segment) => Input.DomainOf(segment);
}
