using EegSearch.Shared.Datasets;
using EegSearch.Shared.Folds;
using EegSearch.Shared.Input;
using EegSearch.Shared.Searches;
using MathNet.Numerics.Distributions;

namespace EegSearch.Coordinator.Audit;

/// <summary>Finds labels that follow the run, the session or the subject, so that telling those apart tells the class.</summary>
internal static class LabelAssociation
{
    private const double MaxP = 1e-4;

    // Cramér's V squared. Subjects may differ more than runs before it counts, because the chance level already allows
    // for each subject's own classes.
    private const double MinStrength = 0.2;
    private const double MinStrengthOfSubjects = 0.8;

    // Fewer repeats of a label than this are too likely to be chance.
    private const int MinRepeats = 4;

    /// <summary>Compares the groups of one level within each group of the level above.</summary>
    public static Dependence? Find(DatasetTable table, SplitBy level, Partition units)
    {
        var groups = Partition.By(table, level);
        var parents = level == SplitBy.Subject ? null : Partition.By(table, level - 1);
        var families = groups
            .Groups.GroupBy(group => parents?[group.Key], group => group.ToArray())
            .Select(family => family.ToArray())
            .Where(family => family.Length > 1 && !IsOneClass(family.SelectMany(group => group)))
            .ToList();
        var compared = families.SelectMany(family => family).ToList();
        var name = level == SplitBy.Run ? "run or file" : Names.Of(level);
        var cause =
            compared.TrueForAll(IsOneClass) && compared.Sum(group => group.Length - 1) >= MinRepeats
                ? $"each {name} holds only one class"
            : AreAssociated(
                table,
                families,
                units,
                level == SplitBy.Subject ? MinStrengthOfSubjects : MinStrength
            )
                ? $"the mix of classes differs greatly from one {name} to another"
            : null;
        return cause is null
            ? null
            : new Dependence(
                Names.Of(level),
                cause,
                $"A sound test needs each class in at least two {Names.Of(level)}s{(level == SplitBy.Subject ? ", and 'train: pooled'" : null)}.",
                groups
            );

        bool IsOneClass(IEnumerable<int> segments) =>
            !segments.DistinctBy(segment => table.Segments[segment].Label).Skip(1).Any();
    }

    // Pearson's chi-squared test of group against class, summed over the families. Each unit counts once.
    private static bool AreAssociated(
        DatasetTable table,
        List<int[][]> families,
        Partition units,
        double minStrength
    )
    {
        double statistic = 0,
            freedom = 0,
            highest = 0;
        foreach (var family in families)
        {
            var rows = Array.ConvertAll(family, group =>
                group
                    .DistinctBy(segment => units[segment])
                    .Select(segment => table.Segments[segment].Label)
                    .ToArray()
            );
            var totals = rows.SelectMany(row => row).CountBy(label => label).ToDictionary();
            var count = (double)totals.Values.Sum();
            var sum = rows.Sum(row =>
                row.CountBy(label => label).Sum(cell => (double)cell.Value * cell.Value / totals[cell.Key])
                / row.Length
            );
            statistic += count * (sum - 1);
            freedom += (rows.Length - 1.0) * (totals.Count - 1);
            highest += count * (Math.Min(rows.Length, totals.Count) - 1);
        }

        return freedom > 0
            && statistic - freedom > minStrength * (highest - freedom)
            && 1 - ChiSquared.CDF(freedom, Math.Max(0, statistic)) < MaxP;
    }
}
