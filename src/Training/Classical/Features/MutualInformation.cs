namespace EegSearch.Training.Classical.Features;

internal static class MutualInformation
{
    /// <summary>In nats, between the labels and the values put into bins whose edges are their quantiles.</summary>
    public static double Of(double[] values, int[] labels, int classes, int bins)
    {
        double[] sorted = [.. values];
        int[] sortedLabels = [.. labels];
        Array.Sort(sorted, sortedLabels);
        var (joint, inBin, inClass) = (new int[bins, classes], new int[bins], new int[classes]);
        var bin = 0;
        for (var at = 0; at < sorted.Length; at++)
        {
            // No value lies between a quantile and the first value at or above it, so that value serves as the edge.
            while (
                bin + 1 < bins && sorted[at] >= sorted[(((sorted.Length - 1L) * (bin + 1)) + bins - 1) / bins]
            )
            {
                bin++;
            }

            joint[bin, sortedLabels[at]]++;
            inBin[bin]++;
            inClass[sortedLabels[at]]++;
        }

        var information = 0.0;
        for (bin = 0; bin < bins; bin++)
        {
            for (var label = 0; label < classes; label++)
            {
                double count = joint[bin, label];
                information +=
                    count > 0 ? count * Math.Log(count * sorted.Length / inBin[bin] / inClass[label]) : 0;
            }
        }

        return information / sorted.Length;
    }

    /// <summary>
    /// The most informative columns, ascending. A tie goes to the first column. Values are rounded so that equal counts tie, whatever order they were summed in.
    /// </summary>
    public static int[] Best(IEnumerable<int> columns, LabelledRows data, int bins, int count) =>
        [
            .. columns
                .OrderByDescending(column =>
                    Math.Round(Of(data.Column(column), data.Labels, data.Classes, bins), 12)
                )
                .Take(count)
                .Order(),
        ];
}
