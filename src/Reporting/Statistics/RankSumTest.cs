using MathNet.Numerics.Distributions;

namespace EegSearch.Coordinator.Statistics;

/// <summary>
/// Wilcoxon's rank-sum test of independent samples, whose statistic is Mann and Whitney's U. The exact
/// p-value allows for ties.
/// </summary>
internal static class RankSumTest
{
    private const int MaxSizeForExactP = 50;

    public static TestOutcome Of(IReadOnlyList<double> first, IReadOnlyList<double> second)
    {
        var ranks = Ranks.Of(first.Concat(second));
        var observed = ranks.Doubled.Take(first.Count).Sum();
        var pairs = (double)first.Count * second.Count;
        var u = (observed - (first.Count * (first.Count + 1.0))) / 2;
        var exact = ranks.Doubled.Length <= MaxSizeForExactP;
        var p = exact
            ? Ranks.TwoSidedP(NullDistribution(ranks.Doubled, first.Count), observed)
            : Approximate(ranks, u, pairs);
        return new TestOutcome(u, p, (2 * u / pairs) - 1, exact);
    }

    // For each sum, counts the subsets of 'drawn' ranks that have that sum.
    private static double[] NullDistribution(int[] ranks, int drawn)
    {
        var total = ranks.Sum();
        var ways = Enumerable.Range(0, drawn + 1).Select(_ => new double[total + 1]).ToArray();
        ways[0][0] = 1;
        foreach (var rank in ranks)
        {
            for (var count = drawn; count > 0; count--)
            {
                for (var sum = rank; sum <= total; sum++)
                {
                    ways[count][sum] += ways[count - 1][sum - rank];
                }
            }
        }

        return ways[drawn];
    }

    private static double Approximate(Ranks ranks, double u, double pairs)
    {
        double count = ranks.Doubled.Length;
        var variance = pairs / 12 * (count + 1 - (ranks.TieTerm / (count * (count - 1))));
        return variance <= 0
            ? 1
            : Math.Min(1, 2 * Normal.CDF(0, Math.Sqrt(variance), 0.5 - Math.Abs(u - (pairs / 2))));
    }
}
