using MathNet.Numerics.Distributions;

namespace EegSearch.Coordinator.Statistics;

/// <summary>
/// Wilcoxon's signed-rank test of paired samples. Equal pairs are left out, and the exact p-value allows for
/// ties.
/// </summary>
internal static class SignedRankTest
{
    private const int MaxSizeForExactP = 50;

    public static TestOutcome Of(IReadOnlyList<double> first, IReadOnlyList<double> second)
    {
        var differences = first
            .Zip(second, (one, other) => Ranks.RoundForTies(one - other))
            .Where(difference => difference != 0)
            .ToArray();
        if (differences.Length == 0)
        {
            return new TestOutcome(0, 1, 0, Exact: true);
        }

        var ranks = Ranks.Of(differences.Select(Math.Abs));
        var total = ranks.Doubled.Sum();
        var positive = ranks.Doubled.Where((_, index) => differences[index] > 0).Sum();
        var exact = differences.Length <= MaxSizeForExactP;
        var p = exact
            ? Ranks.TwoSidedP(NullDistribution(ranks.Doubled, total), positive)
            : Approximate(ranks, positive / 2.0);
        return new TestOutcome(
            Math.Min(positive, total - positive) / 2.0,
            p,
            (2.0 * positive / total) - 1,
            exact
        );
    }

    // For each sum, counts the assignments of signs in which the positive ranks have that sum.
    private static double[] NullDistribution(int[] ranks, int total)
    {
        var ways = new double[total + 1];
        ways[0] = 1;
        foreach (var rank in ranks)
        {
            for (var sum = total; sum >= rank; sum--)
            {
                ways[sum] += ways[sum - rank];
            }
        }

        return ways;
    }

    private static double Approximate(Ranks ranks, double positive)
    {
        double count = ranks.Doubled.Length;
        var variance = (count * (count + 1) * ((2 * count) + 1) / 24) - (ranks.TieTerm / 48);
        return 2 * Normal.CDF(0, Math.Sqrt(variance), -Math.Abs(positive - (count * (count + 1) / 4)));
    }
}
