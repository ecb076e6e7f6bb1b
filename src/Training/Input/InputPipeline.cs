using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Training.Input;

/// <summary>Turns segments into a model's examples: channels, crop and windows, then augmentation, then scaling.</summary>
internal sealed class InputPipeline(Settings settings, DatasetTable table, float[] mean, float[] deviation)
{
    public InputLayout Layout { get; } = InputLayout.Of(settings, table);

    public Scaling Scaling { get; } = settings.Get(InputParameters.Scale);

    public Augmentation Augmentation { get; } = settings.Get(InputParameters.Augment);

    public float Noise { get; } = (float)settings.Get(InputParameters.Noise);

    /// <summary>Samples in each channel of a segment.</summary>
    public int SegmentSamples => table.Samples;

    /// <summary>What is taken from each channel used; 0 unless the scaling is fitted.</summary>
    public float[] Mean => mean;

    /// <summary>What each is then divided by; 1 unless the scaling is fitted.</summary>
    public float[] Deviation => deviation;

    /// <summary>Fits the scaling on the training part's examples, and on nothing else.</summary>
    public static InputPipeline Fit(Settings settings, MappedDataset dataset, Part train)
    {
        var channels = InputLayout.Of(settings, dataset.Table).Channels.Count;
        var ones = new float[channels];
        Array.Fill(ones, 1);
        var unfitted = new InputPipeline(settings, dataset.Table, new float[channels], ones);
        if (unfitted.Scaling is Scaling.Example or Scaling.None || train.Segments.Count == 0)
        {
            return unfitted;
        }

        var (means, variances) = Measure(unfitted.Scoring(dataset, train));
        if (unfitted.Scaling == Scaling.Global)
        {
            var overall = means.Average();
            Array.Fill(
                variances,
                variances.Average() + means.Average(own => (own - overall) * (own - overall))
            );
            Array.Fill(means, overall);
        }

        var fitted = new InputPipeline(settings, dataset.Table, new float[channels], new float[channels]);
        for (var channel = 0; channel < channels; channel++)
        {
            fitted.Mean[channel] = (float)means[channel];
            fitted.Deviation[channel] = Rows.Divisor(means[channel], variances[channel]);
        }

        return fitted;
    }

    /// <summary>A part's examples, augmented.</summary>
    public ExampleSet Training(MappedDataset dataset, Part part) => Examples(dataset, part, augmented: true);

    public ExampleSet Scoring(MappedDataset dataset, Part part) => Examples(dataset, part, augmented: false);

    /// <summary>The examples of unlabelled segments, each channels x samples as in the dataset.</summary>
    public ExampleSet Scoring(IReadOnlyList<float[]> segments)
    {
        foreach (var segment in segments)
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(
                segment.Length,
                table.Channels.Count * table.Samples,
                nameof(segments)
            );
        }

        return new ExampleSet(this, row => segments[row], new int[segments.Count], [], augmented: false);
    }

    private ExampleSet Examples(MappedDataset dataset, Part part, bool augmented) =>
        new(this, row => dataset.Signals(part.Segments[row]), part.Labels, part.Windows, augmented);

    private static (double[] Means, double[] Variances) Measure(ExampleSet examples)
    {
        var (channels, samples, _, _) = examples.Shape;
        var (means, variances) = (new double[channels], new double[channels]);
        var scratch = new float[samples];
        for (var example = 0; example < examples.Count; example++)
        {
            for (var channel = 0; channel < channels; channel++)
            {
                // Rows are joined as in Chan's formula, so a large offset does not swallow the variance.
                var row = examples.Unscaled(example, channel, scratch);
                var (sum, squares) = Rows.Moments(row, row[0]);
                var distance = row[0] + (sum / samples) - means[channel];
                var share = 1.0 / (example + 1);
                var own = (squares - (sum * sum / samples)) / samples;
                variances[channel] =
                    ((1 - share) * (variances[channel] + (share * distance * distance))) + (share * own);
                means[channel] += share * distance;
            }
        }

        return (means, variances);
    }
}
