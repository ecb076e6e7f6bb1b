using EegSearch.Shared.Datasets;

namespace EegSearch.Coordinator.Audit;

/// <summary>The controls of a dataset: what could be decoded without the brain's response to the task.</summary>
internal static class Controls
{
    private const int MaxCosines = 8;
    private const int SegmentsPerCosine = 5;

    /// <summary>Every control, including those that the data do not allow.</summary>
    public static IReadOnlyList<ControlFeatures> Of(DatasetTable table) =>
        [
            .. table.Provenance?.Controls
                ?? new[] { ControlFeatures.Eyes, ControlFeatures.Muscles, ControlFeatures.BeforeCue }.Select(
                    name => ControlFeatures.Impossible(name, "the dataset was not prepared by this release")
                ),
            Order(table),
        ];

    // Slow cosines of the position can follow a drift or a few blocks. No slow change in the signals can follow classes
    // that take turns, so one round of the classes counts as one position.
    private static ControlFeatures Order(DatasetTable table)
    {
        var (runs, round) = (LabelBlocks.Runs(table).ToList(), table.Classes.Count);
        var cosines = Math.Min(
            MaxCosines,
            table.Segments.Count / Math.Max(1, runs.Count) / SegmentsPerCosine
        );
        return cosines == 0
            ? ControlFeatures.Impossible(
                ControlFeatures.Order,
                $"runs have fewer than {SegmentsPerCosine} segments"
            )
            : ControlFeatures.Of(
                ControlFeatures.Order,
                "the segment's position in its run",
                [
                    .. runs.SelectMany(run =>
                        run.Select(
                            (segment, position) =>
                                (segment, Cosines(((position / round) + 0.5) * round / run.Length))
                        )
                    ),
                ]
            );

        float[] Cosines(double position) =>
            [.. Enumerable.Range(1, cosines).Select(cycle => (float)double.CosPi(cycle * position))];
    }
}
