using EegSearch.Kernels.Engines;
using EegSearch.Kernels.Primitives;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Transforms;

/// <summary>Baseline correction. As in MNE, the interval holds every sample whose time lies in it, at both ends too. An interval that reaches outside the segment is subtracted when the dataset is prepared.</summary>
internal sealed class Baseline : Transform
{
    public override string Name => "baseline";

    public override string Summary => "Subtracts from each channel of a segment its mean over an interval";

    public override IReadOnlyList<Parameter> Parameters { get; } = [PreparationParameters.Baseline];

    public override string? Methods(Settings settings) =>
        PreparationParameters.Methods(PreparationParameters.Baseline, settings);

    public override SignalFormat Output(Settings settings, SignalFormat input)
    {
        _ = SamplesOf(settings, input);
        return input;
    }

    public override SignalView Apply(SignalView input, TransformContext context) =>
        SamplesOf(context.Settings, context.Input) is { } interval
            ? new View(input, context, interval)
            : input;

    public override string WriteOnnx(OnnxGraph graph, string input, TransformContext context)
    {
        if (SamplesOf(context.Settings, context.Input) is not var (first, count))
        {
            return input;
        }

        long[] interval = [.. Enumerable.Range(first, count).Select(sample => (long)sample)];

        // Taking one sample away first keeps an electrode's offset from swamping the mean.
        var shifted = graph.Add("Sub", [input, graph.Gather(input, axis: 2, [first], 1)]);
        var mean = graph.Mean(graph.Gather(shifted, axis: 2, interval, count), axis: 2, keepAxis: true);
        return graph.Add("Sub", [shifted, mean]);
    }

    private static (int First, int Count)? SamplesOf(Settings settings, SignalFormat input)
    {
        var interval = settings.Get(PreparationParameters.Baseline)!;
        if (!SignalVersion.LiesWithin(interval, input.Start, input.Samples, input.Rate))
        {
            return null;
        }

        var (first, last) = SignalVersion.SamplesOf(interval, input.Start, input.Rate);
        (first, last) = (Math.Max(first, 0), Math.Min(last, input.Samples - 1));
        return first <= last
            ? ((int)first, (int)(last - first) + 1)
            : throw new InputException(
                $"'baseline' [{interval.Start}, {interval.End}] must hold a sample. Widen it."
            );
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
