using EegSearch.Shared.Datasets;
using EegSearch.Shared.Randomness;

namespace EegSearch.Shared.Folds;

public static class LabelShuffle
{
    /// <summary>Each segment's label: the true ones for permutation 0, and otherwise shuffled within each subject.</summary>
    public static int[] Labels(DatasetTable table, ulong seed, int permutation) =>
        Labels(table, Partition.Singles(table.Segments.Count), withinSubjects: true, seed, permutation);

    /// <summary>
    /// Shuffles labels between whole units, such as runs. Each unit gets the labels of another, repeated or cut to its
    /// own length, so a unit of one class stays of one class.
    /// </summary>
    internal static int[] Labels(
        DatasetTable table,
        Partition units,
        bool withinSubjects,
        ulong seed,
        int permutation
    )
    {
        int[] labels = [.. table.Segments.Select(segment => segment.Label)];
        if (permutation == 0)
        {
            return labels;
        }

        var strata = units.Groups.GroupBy(
            unit => withinSubjects ? table.Segments[unit.Key].Subject : string.Empty,
            unit => unit.ToArray()
        );
        foreach (var stratum in strata)
        {
            var donors = stratum.ToArray();
            SeededRandom.For(seed, $"permutation/{permutation}/{stratum.Key}").Shuffle<int[]>(donors);
            foreach (var (unit, donor) in stratum.Zip(donors))
            {
                for (var index = 0; index < unit.Length; index++)
                {
                    labels[unit[index]] = table.Segments[donor[index % donor.Length]].Label;
                }
            }
        }

        return labels;
    }
}
