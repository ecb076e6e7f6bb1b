using System.Runtime.CompilerServices;
using EegSearch.Kernels.Engines;
using EegSearch.Kernels.Primitives;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Transforms;

internal sealed class Augment : Transform
{
    /// <summary>How each pair of samples becomes one sample. Examples that are scored always take the maximum.</summary>
    private enum Decimation
    {
        Maximum,
        Mean,
        Even,
        Odd,
    }

    public override string Name => "augment";

    public override string Summary => "Adds noise to training examples, or subsamples each in four ways";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [InputParameters.Augment, InputParameters.Noise];

    public override bool UsesSeed => true;

    public override bool IsUsed(Settings settings) =>
        settings.Get(InputParameters.Augment) != Augmentation.None;

    public override SignalFormat Output(Settings settings, SignalFormat input) =>
        Subsamples(settings) ? input with { Samples = input.Samples / 2, Rate = input.Rate / 2 } : input;

    public override SignalView Apply(SignalView input, TransformContext context)
    {
        var deviation = (float)context.Settings.Get(InputParameters.Noise);
        var view = Subsamples(context.Settings) ? new SubsampledView(input, context) : input;
        return context.IsTraining && deviation > 0 ? new NoisyView(view, context, deviation) : view;
    }

    public override string WriteOnnx(OnnxGraph graph, string input, TransformContext context) =>
        Subsamples(context.Settings)
            ? graph.Add(
                "MaxPool",
                [input],
                OnnxGraph.Integers("kernel_shape", 2),
                OnnxGraph.Integers("strides", 2)
            )
            : input;

    private static bool Subsamples(Settings settings) =>
        settings.Get(InputParameters.Augment) == Augmentation.Subsample;

    private sealed class SubsampledView(SignalView input, TransformContext context)
        : TransformView(input, context)
    {
        private readonly int _copies = context.IsTraining ? Enum.GetValues<Decimation>().Length : 1;
        private readonly float[] _whole = new float[input.Format.Samples];

        public override int Count => Input.Count * _copies;

        public Decimation DecimationOf(int example) => (Decimation)(example % _copies);

        public override int SegmentOf(int example) => Input.SegmentOf(example / _copies);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override ReadOnlySpan<float> Row(int example, int channel, ulong seed, Span<float> buffer)
        {
            var samples = Input.Row(example / _copies, channel, seed, _whole);
            var decimation = DecimationOf(example);
            for (var index = 0; index < buffer.Length; index++)
            {
                var (even, odd) = (samples[2 * index], samples[(2 * index) + 1]);
                buffer[index] = decimation switch
                {
                    Decimation.Maximum => Math.Max(even, odd),
                    Decimation.Mean => (even + odd) / 2,
                    Decimation.Even => even,
                    _ => odd,
                };
            }

            return buffer;
        }
    }

    private sealed class NoisyView(SignalView input, TransformContext context, float deviation)
        : TransformView(input, context)
    {
        public override bool IsRandom => true;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override ReadOnlySpan<float> Row(int example, int channel, ulong seed, Span<float> buffer)
        {
            var row = Input.Row(example, channel, seed, buffer);

            // The maximum of each pair is what scoring sees, so that copy is left clean.
            if (Input is SubsampledView subsampled && subsampled.DecimationOf(example) == Decimation.Maximum)
            {
                return row;
            }

            row.CopyTo(buffer);
            new CounterRandom(seed + (ulong)example, channel).AddGaussian(buffer, deviation);
            return buffer;
        }
    }
}
