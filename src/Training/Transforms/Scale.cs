using System.Runtime.CompilerServices;
using EegSearch.Kernels.Engines;
using EegSearch.Kernels.Primitives;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Transforms;

internal sealed class Scale : Transform
{
    private const string MeanName = "scaler.mean";
    private const string DeviationName = "scaler.deviation";

    public override string Name => "scale";

    public override string Summary => "Subtracts a mean and divides by a standard deviation";

    public override IReadOnlyList<Parameter> Parameters { get; } = [InputParameters.Scale];

    public override FittedOn FittedOn => FittedOn.TrainingSignals;

    /// <summary>Each channel's fitted mean and deviation. They are 0 and 1 where the scaling is not fitted.</summary>
    public static (float[] Mean, float[] Deviation) Statistics(NamedArrays fitted, int channels) =>
        (fitted.Floats(MeanName, channels), fitted.Floats(DeviationName, channels));

    // Saved models always hold the statistics, even of 'scale: none'.
    public override bool IsUsed(Settings settings) => true;

    public override IEnumerable<NamedArray> Fit(Settings settings, ExampleSet training)
    {
        var scaling = settings.Get(InputParameters.Scale);
        var (means, variances) = (new double[training.Shape.Channels], new double[training.Shape.Channels]);
        if (scaling is Scaling.Channel or Scaling.Global)
        {
            Measure(training, means, variances);
        }

        if (scaling == Scaling.Global)
        {
            var overall = means.Average();
            Array.Fill(
                variances,
                variances.Average() + means.Average(own => (own - overall) * (own - overall))
            );
            Array.Fill(means, overall);
        }

        return
        [
            NamedArray.Of(MeanName, Array.ConvertAll(means, mean => (float)mean)),
            NamedArray.Of(DeviationName, means.Zip(variances, RowMath.Divisor).ToArray()),
        ];
    }

    public override SignalView Apply(SignalView input, TransformContext context) => new View(input, context);

    public override string WriteOnnx(OnnxGraph graph, string input, TransformContext context)
    {
        if (context.Settings.Get(InputParameters.Scale) != Scaling.Example)
        {
            var (means, deviations) = Statistics(context.Fitted, context.Input.Rows);
            var shifted = graph.Add("Sub", [input, graph.Constant("mean", means, means.Length, 1)]);
            return graph.Add("Div", [shifted, graph.Constant("deviation", deviations, deviations.Length, 1)]);
        }

        // Summing distances from the first sample keeps an electrode's offset from swamping the signal.
        var first = graph.Gather(input, axis: 2, [0], 1);
        var mean = graph.Add(
            "Add",
            [first, graph.Mean(graph.Add("Sub", [input, first]), axis: 2, keepAxis: true)]
        );
        var centred = graph.Add("Sub", [input, mean]);
        var deviation = graph.Add(
            "Sqrt",
            [graph.Mean(graph.Add("Mul", [centred, centred]), axis: 2, keepAxis: true)]
        );

        // A flat row is divided by 1.
        var floor = graph.Add(
            "Mul",
            [graph.Add("Abs", [mean]), graph.Constant("min_spread", [(float)RowMath.MinSpread])]
        );
        var varies = graph.Add("Greater", [deviation, floor]);
        return graph.Add(
            "Div",
            [centred, graph.Add("Where", [varies, deviation, graph.Constant("one", [1])])]
        );
    }

    private static void Measure(ExampleSet examples, double[] means, double[] variances)
    {
        var (channels, samples, _, _) = examples.Shape;
        var buffer = new float[samples];
        for (var example = 0; example < examples.Count; example++)
        {
            for (var channel = 0; channel < channels; channel++)
            {
                // Rows are joined as in Chan's formula, so a large offset does not swallow the variance.
                var row = examples.Row(example, channel, seed: 0, buffer);
                var (sum, squares) = RowMath.Moments(row, row[0]);
                var distance = row[0] + (sum / samples) - means[channel];
                var share = 1.0 / (example + 1);
                var own = (squares - (sum * sum / samples)) / samples;
                variances[channel] =
                    ((1 - share) * (variances[channel] + (share * distance * distance))) + (share * own);
                means[channel] += share * distance;
            }
        }
    }

    private sealed class View(SignalView input, TransformContext context) : TransformView(input, context)
    {
        private readonly bool _byExample = context.Settings.Get(InputParameters.Scale) == Scaling.Example;
        private readonly (float[] Mean, float[] Deviation) _fitted = Statistics(
            context.Fitted,
            context.Input.Rows
        );

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override ReadOnlySpan<float> Row(int example, int channel, ulong seed, Span<float> buffer)
        {
            var row = Input.Row(example, channel, seed, buffer);
            var (mean, deviation) = (_fitted.Mean[channel], _fitted.Deviation[channel]);
            if (_byExample)
            {
                mean = row[0] + (float)(RowMath.Moments(row, row[0]).Sum / row.Length);
                deviation = RowMath.Divisor(mean, RowMath.Moments(row, mean).Squares / row.Length);
            }

            RowMath.Standardize(row, mean, deviation, buffer);
            return buffer;
        }
    }
}
