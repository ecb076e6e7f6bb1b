using System.Runtime.CompilerServices;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;

namespace EegSearch.Training.Input;

/// <summary>The signals of a set's n-th segment, as channels x samples.</summary>
internal delegate ReadOnlySpan<float> SegmentSource(int row);

/// <summary>How each pair of samples becomes one under <c>augment: subsample</c>.</summary>
internal enum Halving
{
    Maximum,
    Mean,
    Even,
    Odd,
}

/// <summary>Where an example comes from: a segment of its set, and a window of that.</summary>
internal readonly record struct Example(int Row, int Window, Halving Halving);

/// <summary>The examples of some segments, in their order. They are views: nothing is copied until one is read.</summary>
internal sealed class ExampleSet
{
    private readonly List<Example> _examples = [];
    private readonly IReadOnlyList<int> _labels;
    private readonly int[] _channelStarts;

    public ExampleSet(
        InputPipeline pipeline,
        SegmentSource source,
        IReadOnlyList<int> labels,
        IReadOnlyList<WindowSet> windows,
        bool augmented
    )
    {
        Pipeline = pipeline;
        Source = source;
        IsAugmented = augmented && pipeline.Augmentation != Augmentation.None;
        _labels = labels;
        _channelStarts =
        [
            .. pipeline.Layout.Channels.Select(channel =>
                (channel * pipeline.SegmentSamples) + pipeline.Layout.Start
            ),
        ];
        var last =
            augmented && pipeline.Augmentation == Augmentation.Subsample ? Halving.Odd : Halving.Maximum;
        for (var row = 0; row < labels.Count; row++)
        {
            var all = windows.Count == 0 || windows[row].Windows.Count == 0;
            foreach (var window in all ? Enumerable.Range(0, pipeline.Layout.Windows) : windows[row].Windows)
            {
                ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(
                    (uint)window,
                    (uint)pipeline.Layout.Windows,
                    nameof(windows)
                );
                for (var halving = Halving.Maximum; halving <= last; halving++)
                {
                    _examples.Add(new Example(row, window, halving));
                }
            }
        }
    }

    public InputPipeline Pipeline { get; }

    public SegmentSource Source { get; }

    public int Count => _examples.Count;

    public int Segments => _labels.Count;

    public SignalShape Shape => Pipeline.Layout.Example;

    public bool IsAugmented { get; }

    /// <summary>Whether an example reads differently with another noise seed.</summary>
    public bool IsNoisy => IsAugmented && Pipeline.Noise > 0;

    public Example this[int example] => _examples[example];

    public int Label(int example) => _labels[_examples[example].Row];

    /// <summary>Whether noise is added to this example. The maximum of pairs is what scoring sees, so it is left clean.</summary>
    public bool HasNoise(int example) =>
        IsNoisy
        && (Pipeline.Augmentation == Augmentation.Noise || _examples[example].Halving != Halving.Maximum);

    /// <summary>Writes one example as channels x samples.</summary>
    public void Read(int example, Span<float> destination, ulong noiseSeed = 0)
    {
        for (var channel = 0; channel < Shape.Channels; channel++)
        {
            Read(example, channel, destination.Slice(channel * Shape.Samples, Shape.Samples), noiseSeed);
        }
    }

    /// <summary>Writes one channel of one example.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int example, int channel, Span<float> destination, ulong noiseSeed)
    {
        var row = Unscaled(example, channel, destination);
        if (HasNoise(example))
        {
            row.CopyTo(destination);
            row = destination;
            new CounterRandom(noiseSeed + (ulong)example, channel).AddGaussian(destination, Pipeline.Noise);
        }

        var (mean, deviation) = (Pipeline.Mean[channel], Pipeline.Deviation[channel]);
        if (Pipeline.Scaling == Scaling.Example)
        {
            mean = row[0] + (float)(Rows.Moments(row, row[0]).Sum / row.Length);
            deviation = Rows.Divisor(mean, Rows.Moments(row, mean).Squares / row.Length);
        }

        Rows.Standardize(row, mean, deviation, destination);
    }

    /// <summary>
    /// One channel in microvolts, without noise. It is in <paramref name="scratch"/> only if it had to be halved.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<float> Unscaled(int example, int channel, Span<float> scratch)
    {
        var (row, window, halving) = _examples[example];
        var samples = Source(row)
            .Slice(_channelStarts[channel] + (window * Pipeline.Layout.Stride), Pipeline.Layout.Window);
        if (Pipeline.Augmentation != Augmentation.Subsample)
        {
            return samples;
        }

        for (var index = 0; index < scratch.Length; index++)
        {
            var (even, odd) = (samples[2 * index], samples[(2 * index) + 1]);
            scratch[index] = halving switch
            {
                Halving.Maximum => Math.Max(even, odd),
                Halving.Mean => (even + odd) / 2,
                Halving.Even => even,
                _ => odd,
            };
        }

        return scratch;
    }

    /// <summary>Each segment's class probabilities: the mean of its examples'.</summary>
    public float[] Average(ReadOnlySpan<float> probabilities)
    {
        var classes = Shape.Classes;
        var (sums, counts) = (new double[Segments * classes], new int[Segments]);
        for (var example = 0; example < Count; example++)
        {
            var row = _examples[example].Row;
            counts[row]++;
            for (var label = 0; label < classes; label++)
            {
                sums[(row * classes) + label] += probabilities[(example * classes) + label];
            }
        }

        var means = new float[sums.Length];
        for (var index = 0; index < means.Length; index++)
        {
            means[index] = (float)(sums[index] / counts[index / classes]);
        }

        return means;
    }
}
