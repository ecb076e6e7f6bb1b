using EegSearch.Kernels.Engines;
using EegSearch.Kernels.Primitives;
using EegSearch.Shared.Documents;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Transforms;

/// <summary>Baseline correction. As in MNE, the interval holds every sample whose time lies in it, at both ends too.</summary>
internal sealed class Baseline : Transform
{
    private const string None = "none";

    // A sample's time is a rounded number, so a sample this close to an end, in samples, is on that end.
    private const double Tolerance = 1e-6;

    private static readonly Parameter<TimeRange?> _interval = new(
        "baseline",
        "The interval whose mean is subtracted from each channel, in seconds from the event",
        $"[start, end], {None}",
        ValueShape.List,
        None,
        Read,
        value =>
            value is Value.Sequence { Items: [Value.Number start, Value.Number end] }
                ? new TimeRange(start.Content, end.Content)
                : null
    );

    public override string Name => "baseline";

    public override string Summary => "Subtracts from each channel of a segment its mean over an interval";

    public override IReadOnlyList<Parameter> Parameters { get; } = [_interval];

    public override string Methods(Settings settings)
    {
        var (start, end) = settings.Get(_interval)!.Value;
        return $"Baseline correction subtracted each channel's mean from {start} to {end} s, counted from the event.";
    }

    public override SignalFormat Output(Settings settings, SignalFormat input)
    {
        _ = SamplesOf(settings, input);
        return input;
    }

    public override SignalView Apply(SignalView input, TransformContext context) =>
        new View(input, context, SamplesOf(context.Settings, context.Input));

    public override string WriteOnnx(OnnxGraph graph, string input, TransformContext context)
    {
        var (first, count) = SamplesOf(context.Settings, context.Input);
        long[] interval = [.. Enumerable.Range(first, count).Select(sample => (long)sample)];

        // Taking one sample away first keeps an electrode's offset from swamping the mean.
        var shifted = graph.Add("Sub", [input, graph.Gather(input, axis: 2, [first], 1)]);
        var mean = graph.Mean(graph.Gather(shifted, axis: 2, interval, count), axis: 2, keepAxis: true);
        return graph.Add("Sub", [shifted, mean]);
    }

    private static (int First, int Count) SamplesOf(Settings settings, SignalFormat input)
    {
        var (start, end) = settings.Get(_interval)!.Value;
        var (from, to) = ((start - input.Start) * input.Rate, (end - input.Start) * input.Rate);
        var first = Math.Max(Math.Ceiling(from - Tolerance), 0);
        var last = Math.Min(Math.Floor(to + Tolerance), input.Samples - 1);

        // A segment's ends were rounded to samples, so the interval may pass each by up to one sample.
        return from > -1 && to < input.Samples + 1 && first <= last
            ? ((int)first, (int)(last - first) + 1)
            : throw new InputException(
                $"'baseline' [{start}, {end}] must hold a sample and lie within the segment, which runs from "
                    + $"{input.Start:0.###} to {input.Start + (input.Samples / input.Rate):0.###} s after the event. "
                    + "Change it, or widen the dataset's 'segment'."
            );
    }

    private static Value? Read(Field field)
    {
        switch (field.Node)
        {
            case ScalarNode word when Names.Match(None, word.Text):
                return None;
            case SequenceNode { Items: [ScalarNode { Number: { } start }, ScalarNode { Number: { } end }] }
                when end >= start:
                return Value.ListOf(start, end);
            default:
                field.Refuse($"[start, end] in seconds from the event, such as [-0.2, 0], or {None}");
                return null;
        }
    }

    private sealed class View(SignalView input, TransformContext context, (int First, int Count) interval)
        : TransformView(input, context)
    {
        public override ReadOnlySpan<float> Row(int example, int channel, ulong seed, Span<float> buffer)
        {
            var row = Input.Row(example, channel, seed, buffer);
            var samples = row.Slice(interval.First, interval.Count);
            var mean = samples[0] + (float)(RowMath.Moments(samples, samples[0]).Sum / samples.Length);
            RowMath.Standardize(row, mean, 1, buffer);
            return buffer;
        }
    }
}
