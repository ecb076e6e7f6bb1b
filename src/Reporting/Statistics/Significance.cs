namespace EegSearch.Coordinator.Statistics;

internal static class Significance
{
    public const double Level = 0.05;

    /// <summary>
    /// With five subjects, even a win for every subject gives a two-sided signed-rank p of 0.0625.
    /// </summary>
    public const int MinSubjects = 6;

    /// <summary>Holm's step-down correction. The corrected values are returned in the order given.</summary>
    public static double[] Holm(IReadOnlyList<double> p)
    {
        var corrected = new double[p.Count];
        var (floor, left) = (0.0, p.Count);
        foreach (var index in Enumerable.Range(0, p.Count).OrderBy(index => p[index]))
        {
            floor = Math.Max(floor, Math.Min(1, left-- * p[index]));
            corrected[index] = floor;
        }

        return corrected;
    }
}
