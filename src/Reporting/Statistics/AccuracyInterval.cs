using EegSearch.Shared.Randomness;
using MathNet.Numerics.Distributions;

namespace EegSearch.Coordinator.Statistics;

/// <summary>A 95% confidence interval.</summary>
public sealed record Interval(double Low, double High);

internal static class AccuracyInterval
{
    public const int Resamples = 10_000;

    /// <summary>The two-sided quantile. At 5% it is a constant, so that intervals repeat to their last digit.</summary>
    public static double NormalQuantile(double level) =>
        level == Significance.Level ? 1.959963984540054 : Normal.InvCDF(0, 1, 1 - (level / 2));

    /// <summary>Wilson's score interval, which takes segments to be independent.</summary>
    public static Interval OverSegments(double accuracy, double segments, double level = Significance.Level)
    {
        var z = NormalQuantile(level);
        var shrinkage = z * z / segments;
        var middle = (accuracy + (shrinkage / 2)) / (1 + shrinkage);
        var halfWidth =
            z * Math.Sqrt(((accuracy * (1 - accuracy)) + (shrinkage / 4)) / segments) / (1 + shrinkage);
        return new Interval(
            Math.Clamp(middle - halfWidth, 0, accuracy),
            Math.Clamp(middle + halfWidth, accuracy, 1)
        );
    }

    /// <summary>
    /// A bootstrap over whole subjects. Plain percentiles are too narrow for the dozen subjects of a usual
    /// study. So the percentiles are moved outwards by as much as Student's t is wider than the normal
    /// distribution (the expanded percentile interval).
    /// </summary>
    public static Interval OverSubjects(
        double[] accuracies,
        int[] segments,
        SeededRandom random,
        double level = Significance.Level
    )
    {
        var count = accuracies.Length;
        var resampled = new double[Resamples];
        for (var round = 0; round < Resamples; round++)
        {
            var correct = 0.0;
            var total = 0.0;
            for (var draw = 0; draw < count; draw++)
            {
                var subject = random.Next(count);
                correct += accuracies[subject] * segments[subject];
                total += segments[subject];
            }

            resampled[round] = correct / total;
        }

        Array.Sort(resampled);
        var expandedZ = Math.Sqrt(count / (count - 1.0)) * StudentT.InvCDF(0, 1, count - 1, 1 - (level / 2));
        var tail = Normal.CDF(0, 1, -expandedZ);
        var outside = (int)(tail * Resamples);
        return new Interval(resampled[outside], resampled[^(outside + 1)]);
    }
}
