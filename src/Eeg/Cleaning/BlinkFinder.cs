using System.Numerics.Tensors;
using EegSearch.Shared.Algebra;
using EegSearch.Shared.Datasets;

namespace EegSearch.Eeg.Cleaning;

/// <summary>
/// A component that was taken for blinks, and its absolute correlation with what it was compared with.
/// </summary>
internal sealed record Blink(int Component, double Correlation, string ComparedWith);

/// <summary>Tells which independent components are blinks.</summary>
internal static class BlinkFinder
{
    private const double OutlierDeviations = 3;
    private const double MinOutlierCorrelation = 0.3;

    // Blinks are rare and large. A steady rhythm has an excess kurtosis near 0.
    private const double MinKurtosis = 2;

    /// <summary>
    /// As MNE's <c>find_bads_eog</c>: components that follow a channel closely, or far more than the others
    /// do.
    /// </summary>
    /// <param name="sources">The components' time courses from 1 to 10 Hz.</param>
    /// <param name="channel">An EOG or forehead channel in that band.</param>
    /// <param name="name">The channel's name.</param>
    /// <param name="spec">With a threshold of its own, that alone decides.</param>
    public static IEnumerable<Blink> ByChannel(
        DenseMatrix sources,
        DenseMatrix channel,
        string name,
        IcaSpec spec
    )
    {
        var all = Correlations(sources, channel.Values, name);
        var outliers = new List<Blink>();
        for (var pass = 0; pass < 2 && spec.Threshold is null; pass++)
        {
            var rest = all.Except(outliers).ToList();
            var mean = rest.Average(each => each.Correlation);
            var deviation = Math.Sqrt(rest.Average(each => Math.Pow(each.Correlation - mean, 2)));
            outliers.AddRange(
                rest.Where(each =>
                    each.Correlation > Math.Max(MinOutlierCorrelation, mean + (OutlierDeviations * deviation))
                )
            );
        }

        return all.Where(each => each.Correlation >= spec.MinCorrelation).Union(outliers);
    }

    /// <summary>
    /// As the first pass of MNE's <c>corrmap</c> (Viola and others 2009): components whose scalp map is like
    /// a template.
    /// </summary>
    public static IEnumerable<Blink> ByTemplate(DenseMatrix maps, IcaSpec spec) =>
        Correlations(
                maps.Centre(),
                new DenseMatrix(1, maps.Columns, [.. spec.Template!]).Centre().Values,
                "the template"
            )
            .Where(each => each.Correlation >= spec.MinCorrelation);

    /// <summary>
    /// Whether a source comes in bursts. Without an EOG, this keeps a frontal rhythm from being taken for
    /// blinks.
    /// </summary>
    public static bool IsBursty(ReadOnlySpan<double> source)
    {
        var squares = new double[source.Length];
        TensorPrimitives.Multiply(source, source, squares);
        return (source.Length * Products.Dot(squares, squares) / Math.Pow(Products.Dot(source, source), 2))
                - 3
            > MinKurtosis;
    }

    private static List<Blink> Correlations(DenseMatrix centred, double[] other, string name) =>
        [
            .. Enumerable
                .Range(0, centred.Rows)
                .Select(row => new Blink(
                    row,
                    Math.Abs(TensorPrimitives.CosineSimilarity<double>(centred[row], other))
                        is >= 0
                            and var size
                        ? size
                        : 0,
                    name
                )),
        ];
}
