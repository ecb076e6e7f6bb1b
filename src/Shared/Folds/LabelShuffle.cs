using EegSearch.Shared.Datasets;
using EegSearch.Shared.Randomness;

namespace EegSearch.Shared.Folds;

public static class LabelShuffle
{
    /// <summary>Each segment's label: the true ones for permutation 0, and otherwise shuffled within each subject.</summary>
    public static int[] Labels(DatasetTable table, ulong seed, int permutation)
    {
        int[] labels = [.. table.Segments.Select(segment => segment.Label)];
        if (permutation == 0)
        {
            return labels;
        }

        foreach (
            var positions in Enumerable
                .Range(0, labels.Length)
                .GroupBy(position => table.Segments[position].Subject)
        )
        {
            int[] own = [.. positions.Select(position => labels[position])];
            SeededRandom.For(seed, $"permutation/{permutation}/{positions.Key}").Shuffle<int>(own);
            foreach (var (position, label) in positions.Zip(own))
            {
                labels[position] = label;
            }
        }

        return labels;
    }
}
