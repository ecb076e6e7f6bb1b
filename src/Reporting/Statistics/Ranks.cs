namespace EegSearch.Coordinator.Statistics;

/// <summary>
/// Ranks counted from 1. Tied values share the mean of their ranks. Ranks are doubled, so that they stay
/// whole numbers.
/// </summary>
/// <param name="Doubled">Twice each value's rank, in the values' order.</param>
/// <param name="TieTerm">The sum of t³ - t over the groups of t tied values.</param>
internal sealed record Ranks(int[] Doubled, double TieTerm)
{
    private const int Decimals = 12;

    /// <summary>
    /// Rounds away floating-point error. Scores are ratios of small counts, so 0.7 - 0.6 must tie with 0.6 -
    /// 0.5.
    /// </summary>
    public static double RoundForTies(double value) => Math.Round(value, Decimals);

    public static Ranks Of(IEnumerable<double> values)
    {
        var sorted = values.Select(RoundForTies).ToArray();
        var positions = Enumerable.Range(0, sorted.Length).ToArray();
        Array.Sort(sorted, positions);
        var doubled = new int[sorted.Length];
        var tieTerm = 0.0;
        for (int start = 0, end = 0; start < sorted.Length; start = end)
        {
            do
            {
                end++;
            } while (end < sorted.Length && sorted[end] == sorted[start]);

            tieTerm += Math.Pow(end - start, 3) - (end - start);
            for (var index = start; index < end; index++)
            {
                doubled[positions[index]] = start + 1 + end;
            }
        }

        return new Ranks(doubled, tieTerm);
    }

    /// <summary>
    /// Twice the smaller tail. <paramref name="ways"/> counts the outcomes that give each sum of doubled
    /// ranks.
    /// </summary>
    public static double TwoSidedP(double[] ways, int observed) =>
        Math.Min(1, 2 * Math.Min(ways[..(observed + 1)].Sum(), ways[observed..].Sum()) / ways.Sum());
}
