using System.Runtime.CompilerServices;
using EegSearch.Kernels.Engines;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Pipelines;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Steps;

/// <summary>A candidate's transforms once they are fitted. They turn a dataset's segments into a model's examples.</summary>
internal sealed class InputPipeline
{
    private readonly List<(Transform Transform, TransformContext Context)> _steps = [];
    private readonly SignalFormat _segments;

    /// <exception cref="InputException">The settings do not fit the dataset.</exception>
    public InputPipeline(Pipeline pipeline, DatasetTable table, NamedArrays fitted)
    {
        (_segments, Fitted) = (SignalFormat.Of(table), fitted);
        Format = _segments;
        foreach (var transform in pipeline.Transforms.Cast<Transform>())
        {
            var output = transform.Output(pipeline.Settings, Format);
            _steps.Add((transform, new TransformContext(pipeline.Settings, Format, output, fitted)));
            Format = output;
        }
    }

    /// <summary>The signals of a part's n-th segment, as channels x samples.</summary>
    private delegate ReadOnlySpan<float> SegmentSource(int segment);

    /// <summary>The examples that the model gets.</summary>
    public SignalFormat Format { get; }

    public NamedArrays Fitted { get; }

    /// <summary>Fits each transform in turn, on what it declares of the training part and on nothing else.</summary>
    public static InputPipeline Fit(Pipeline pipeline, MappedDataset dataset, Part train)
    {
        var fitted = NamedArrays.None;
        foreach (var (index, transform) in pipeline.Transforms.Cast<Transform>().Index())
        {
            if (transform.FittedOn != FittedOn.Nothing)
            {
                var earlier = pipeline with { Transforms = [.. pipeline.Transforms.Take(index)] };
                var examples = new InputPipeline(earlier, dataset.Table, fitted).Scoring(dataset, train);
                fitted = new([
                    .. fitted.All,
                    .. transform.Fit(pipeline.Settings, Allowed(transform, examples)),
                ]);
            }
        }

        return new InputPipeline(pipeline, dataset.Table, fitted);
    }

    /// <summary>The training examples as a step may see them: with their labels only if it declares that it needs them.</summary>
    public static ExampleSet Allowed(IStep step, ExampleSet training) =>
        step.FittedOn == FittedOn.LabelledTraining ? training : training.WithoutLabels();

    /// <summary>A part's examples, augmented.</summary>
    public ExampleSet Training(MappedDataset dataset, Part part) => Examples(dataset, part, isTraining: true);

    public ExampleSet Scoring(MappedDataset dataset, Part part) => Examples(dataset, part, isTraining: false);

    /// <summary>The examples of unlabelled segments, each channels x samples as in the dataset.</summary>
    public ExampleSet Scoring(IReadOnlyList<float[]> segments)
    {
        foreach (var segment in segments)
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(
                segment.Length,
                _segments.Channels.Count * _segments.Samples,
                nameof(segments)
            );
        }

        var view = Apply(segments.Count, segment => segments[segment], [], isTraining: false);
        return new ExampleSet(view, segments.Count, null);
    }

    /// <summary>Adds every transform to a graph, and returns the name of the examples.</summary>
    /// <exception cref="NoOnnxFormException">A transform has no ONNX form.</exception>
    public string WriteOnnx(OnnxGraph graph, string segments)
    {
        foreach (var (transform, context) in _steps)
        {
            graph.Scope = transform.Name;
            segments = transform.WriteOnnx(graph, segments, context)
                ?? throw new NoOnnxFormException(transform);
        }

        return segments;
    }

    private ExampleSet Examples(MappedDataset dataset, Part part, bool isTraining)
    {
        var count = part.Segments.Count;
        var view = Apply(count, segment => dataset.Signals(part.Segments[segment]), part.Windows, isTraining);
        return new ExampleSet(view, count, part.Labels);
    }

    private SignalView Apply(
        int count,
        SegmentSource source,
        IReadOnlyList<WindowSet> windows,
        bool isTraining
    )
    {
        SignalView view = new SegmentView(_segments, count, source);
        foreach (var (transform, context) in _steps)
        {
            view = transform.Apply(view, context with { IsTraining = isTraining, Windows = windows });
        }

        return view;
    }

    private sealed class SegmentView(SignalFormat format, int count, SegmentSource source)
        : SignalView(format)
    {
        private readonly int _samples = format.Samples;

        public override int Count => count;

        public override bool IsRandom => false;

        public override int SegmentOf(int example) => example;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override ReadOnlySpan<float> Row(int example, int channel, ulong seed, Span<float> buffer) =>
            source(example).Slice(channel * _samples, _samples);
    }
}
