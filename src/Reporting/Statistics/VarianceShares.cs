namespace EegSearch.Coordinator.Statistics;

/// <summary>
/// The share of the scores' variance that a factor explains. A factor is an array of each score's level,
/// counted from 0. On a full grid the shares are those of an ANOVA and do not overlap. If points are missing,
/// the shares can overlap.
/// </summary>
internal sealed class VarianceShares
{
    private const int MaxSweeps = 200;

    private readonly double[] _centred;
    private readonly double _total;

    public VarianceShares(IReadOnlyList<double> scores)
    {
        var mean = scores.Average();
        _centred = [.. scores.Select(score => score - mean)];
        _total = Squares(_centred);
    }

    public bool Varies => _total >= RepeatedMeasuresAnova.NoVariance;

    public double Of(int[] factor)
    {
        double[] residuals = [.. _centred];
        SubtractLevelMeans(factor, residuals);
        return Varies ? Math.Max(0, 1 - (Squares(residuals) / _total)) : 0;
    }

    /// <summary>
    /// The share that two factors explain together, beyond the best additive model of the two.
    /// </summary>
    public double OfInteraction(int[] first, int[] second)
    {
        double[] residuals = [.. _centred];
        var (before, after) = (double.PositiveInfinity, _total);
        for (var sweep = 0; sweep < MaxSweeps && before - after > 1e-12 * _total; sweep++)
        {
            SubtractLevelMeans(first, residuals);
            SubtractLevelMeans(second, residuals);
            (before, after) = (after, Squares(residuals));
        }

        var levels = second.Max() + 1;
        var jointly = Of([.. first.Select((level, index) => (level * levels) + second[index])]);
        return Varies ? Math.Max(0, jointly - (1 - (after / _total))) : 0;
    }

    private static void SubtractLevelMeans(int[] factor, double[] values)
    {
        var sums = new double[factor.Max() + 1];
        var counts = new int[sums.Length];
        for (var index = 0; index < values.Length; index++)
        {
            sums[factor[index]] += values[index];
            counts[factor[index]]++;
        }

        for (var index = 0; index < values.Length; index++)
        {
            values[index] -= sums[factor[index]] / counts[factor[index]];
        }
    }

    private static double Squares(double[] values) => values.Sum(value => value * value);
}
