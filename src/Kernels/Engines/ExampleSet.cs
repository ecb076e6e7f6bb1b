using System.Runtime.CompilerServices;
using EegSearch.Shared.Datasets;

namespace EegSearch.Kernels.Engines;

/// <summary>The examples of one part of a fold, as a model reads them.</summary>
/// <param name="signals">The examples, in the order of their segments.</param>
/// <param name="segments">How many segments they come from.</param>
/// <param name="labels">Each segment's class; null where the reader must not see labels.</param>
internal sealed class ExampleSet(SignalView signals, int segments, IReadOnlyList<int>? labels)
{
    public int Count { get; } = signals.Count;

    public int Segments => segments;

    public SignalShape Shape { get; } = signals.Format.Shape;

    /// <summary>How many bands of a filter bank share the rows of an example.</summary>
    public int Bands => signals.Format.Bands;

    /// <inheritdoc cref="SignalView.IsRandom"/>
    public bool IsRandom { get; } = signals.IsRandom;

    /// <summary>Segments of the same subjects that come before these, and are not scored.</summary>
    public ExampleSet? Calibration { get; init; }

    public int SegmentOf(int example) => signals.SegmentOf(example);

    /// <inheritdoc cref="SignalView.DomainOf"/>
    public Domain DomainOf(int segment) => signals.DomainOf(segment);

    /// <inheritdoc cref="SignalView.MixedInto"/>
    public (int Segment, float Share) MixedInto(int example, ulong seed) => signals.MixedInto(example, seed);

    /// <summary>The examples of one subject.</summary>
    public ExampleSet Of(string subject)
    {
        int[] own = [.. Enumerable.Range(0, segments).Where(segment => DomainOf(segment).Subject == subject)];
        return new(
            new SubsetView(signals, own),
            own.Length,
            labels is null ? null : Array.ConvertAll(own, segment => labels[segment])
        );
    }

    public int Label(int example) => LabelOf(signals.SegmentOf(example));

    public int LabelOf(int segment) =>
        labels?[segment]
        ?? throw new InvalidOperationException(
            "Only a step that is fitted on labelled training data gets labels."
        );

    public ExampleSet WithoutLabels() => new(signals, segments, null);

    /// <inheritdoc cref="SignalView.Row"/>
    public ReadOnlySpan<float> Row(int example, int channel, ulong seed, Span<float> buffer) =>
        signals.Row(example, channel, seed, buffer);

    /// <summary>Writes one example as channels x samples.</summary>
    public void Read(int example, Span<float> destination, ulong seed = 0)
    {
        for (var channel = 0; channel < Shape.Channels; channel++)
        {
            Read(example, channel, destination.Slice(channel * Shape.Samples, Shape.Samples), seed);
        }
    }

    /// <summary>Writes one channel of one example.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int example, int channel, Span<float> destination, ulong seed)
    {
        var row = signals.Row(example, channel, seed, destination);
        if (row != destination)
        {
            row.CopyTo(destination);
        }
    }

    /// <summary>Each segment's class probabilities: the mean of its examples'.</summary>
    public float[] Average(ReadOnlySpan<float> probabilities)
    {
        var classes = Shape.Classes;
        var (sums, counts) = (new double[Segments * classes], new int[Segments]);
        for (var example = 0; example < Count; example++)
        {
            var segment = signals.SegmentOf(example);
            counts[segment]++;
            for (var label = 0; label < classes; label++)
            {
                sums[(segment * classes) + label] += probabilities[(example * classes) + label];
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
