using EegSearch.Shared.Datasets;
using EegSearch.Shared.Folds;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Audit;

/// <summary>Finds labels that come in blocks of time, by a runs test on the order of labels within each run.</summary>
internal static class LabelBlocks
{
    // Neighbours must agree this much more often than in a random order, on the scale of Cohen's kappa. Trials that are
    // each cut into two pieces give 0.5.
    private const double MinExcess = 0.3;

    private const double MinZ = 3.5;

    // Each subject is a further test, so it takes more evidence.
    private const double MinZOfSubject = 4.5;

    /// <summary>Pairs of neighbouring segments that lie in one block. There are none if the labels are well mixed.</summary>
    /// <param name="table">The dataset.</param>
    /// <param name="units">Segments that are already known to share one label count once.</param>
    public static List<(int First, int Second)> Find(DatasetTable table, Partition units)
    {
        var sequences = Runs(table)
            .Select(run => new Sequence(table, [.. run.DistinctBy(segment => units[segment])]))
            .Where(sequence => !sequence.MayBeSorted)
            .ToList();
        var blocked = AreBlocked(sequences, MinZ)
            ? sequences
            : sequences
                .GroupBy(sequence => sequence.Subject)
                .Where(own => AreBlocked([.. own], MinZOfSubject))
                .SelectMany(own => own);
        return [.. blocked.SelectMany(sequence => sequence.Agreeing)];
    }

    /// <summary>The segments of each run of each file, in the order of time as far as it is known.</summary>
    public static IEnumerable<int[]> Runs(DatasetTable table)
    {
        var sources = table.Provenance?.Sources;
        return Enumerable
            .Range(0, table.Segments.Count)
            .GroupBy(segment =>
                (
                    StratifiedAssignment.KeyOf(table.Segments[segment], SplitBy.Run),
                    sources?[segment].Recording
                )
            )
            .Select(run => run.OrderBy(segment => sources?[segment].Start).ToArray());
    }

    private static bool AreBlocked(List<Sequence> sequences, double minZ)
    {
        var excess = sequences.Sum(sequence => sequence.Agreeing.Count - sequence.Expected);
        var possible = sequences.Sum(sequence => sequence.Pairs - sequence.Expected);
        var variance = sequences.Sum(sequence =>
            sequence.Expected * (1 - (sequence.Expected / Math.Max(1, sequence.Pairs)))
        );
        return excess > MinExcess * possible && excess > minZ * Math.Sqrt(variance);
    }

    private sealed class Sequence
    {
        public Sequence(DatasetTable table, int[] segments)
        {
            var counts = segments.CountBy(segment => table.Segments[segment].Label).ToList();
            (Subject, Pairs) = (table.Segments[segments[0]].Subject, segments.Length - 1);
            Expected = counts.Sum(count => count.Value * (count.Value - 1.0)) / segments.Length;
            Agreeing =
            [
                .. segments
                    .Zip(segments.Skip(1))
                    .Where(pair => table.Segments[pair.First].Label == table.Segments[pair.Second].Label),
            ];

            var known = table.Provenance;
            var isInTimeOrder =
                known is not null
                && (known.Drifts || !known.Recordings[known.Sources[segments[0]].Recording].IsCut);
            MayBeSorted = !isInTimeOrder && segments.Length - Agreeing.Count == counts.Count;
        }

        public string Subject { get; }

        public int Pairs { get; }

        /// <summary>The neighbours that have the same label.</summary>
        public List<(int First, int Second)> Agreeing { get; }

        /// <summary>How many of those a random order would give.</summary>
        public double Expected { get; }

        /// <summary>Arrays are often saved class by class. That is no block design unless their signals drift.</summary>
        public bool MayBeSorted { get; }
    }
}
