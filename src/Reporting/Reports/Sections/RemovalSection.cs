using EegSearch.Coordinator.Reports.Page;
using EegSearch.Shared.Datasets;
using static EegSearch.Coordinator.Results.Wording;
using static EegSearch.Shared.Input.Plural;

namespace EegSearch.Coordinator.Reports.Sections;

/// <summary>What ICA and the rule for noisy channels took out of each recording.</summary>
internal static class RemovalSection
{
    private const int MaxRows = 500;

    public static Html Of(Findings findings) =>
        Findings.InDetail(
            findings.Record.Datasets.Where(dataset => dataset.Table.Provenance?.Removals is not null),
            "datasets",
            dataset =>
                Html.Join(
                    findings.HeadingOf(dataset.Name),
                    Html.Join(
                        dataset.Table.Provenance!.Removals!.GroupBy(removal => removal.Method).Select(Of)
                    )
                )
        );

    private static Html Of(IGrouping<string, Removal> method)
    {
        var (all, noun) = (
            method.ToList(),
            method.Key.StartsWith(PreparationParameters.Ica.Name, StringComparison.Ordinal)
                ? "component"
                : "channel"
        );
        var rows = all.Take(MaxRows)
            .Select(
                TableCell[] (removal) =>
                    [
                        removal.Recording,
                        removal.Removed.Count,
                        removal.Among,
                        TableCell.Percent(removal.Variance),
                        removal.Removed.Count > 0 ? string.Join("; ", removal.Removed) : null,
                    ]
            );
        return Html.Join(
            Html.Paragraph(
                $"“{method.Key}” removed {Count(all.Sum(removal => removal.Removed.Count), noun)} from {all.Count(removal => removal.Removed.Count > 0):N0} of {Count(all.Count, "recording")}, "
                    + $"and on average {Percent(all.Average(removal => removal.Variance))} of the variance above 1 Hz."
            ),
            Html.Collapsed(
                all.Count > MaxRows ? $"The first {MaxRows} recordings" : "Each recording",
                Table.Sortable(["Recording", "Removed", "Out of", "Variance", "Which"], rows)
            )
        );
    }
}
