using EegSearch.Cli.Service;
using EegSearch.Coordinator.Audit;
using EegSearch.Coordinator.Results;

namespace EegSearch.Cli.Commands.Plan;

/// <summary>How one dataset will be split and judged.</summary>
/// <param name="Dataset">Its name.</param>
/// <param name="Findings">What the audit found.</param>
/// <param name="SplitBy">What its test parts keep whole.</param>
/// <param name="Unit">What counts as independent.</param>
/// <param name="Controls">The controls that will run.</param>
/// <param name="SkippedControls">The others, and why.</param>
internal sealed record PlannedDataset(
    string Dataset,
    IReadOnlyList<string> Findings,
    IReadOnlyList<string> SplitBy,
    string Unit,
    IReadOnlyList<string> Controls,
    IReadOnlyList<SkippedControl> SkippedControls
)
{
    public static List<PlannedDataset> AllOf(LocalSearch search) =>
        [
            .. from design in search.Plan.Design.Datasets
            let table = search.Datasets.First(dataset => dataset.Name == design.Name).Prepared.File.Table
            let withControls = search.Spec.Protocol.Controls && design.TestGroupings.Count > 0
            select new PlannedDataset(
                design.Name,
                design.Findings,
                design.Groupings,
                DatasetAudit.Of(table).Unit,
                withControls
                    ?
                    [
                        .. Coordinator
                            .Audit.Controls.Of(table)
                            .Where(control => control.CanRun)
                            .Select(control => control.Name),
                    ]
                    : [],
                withControls ? SkippedControl.AllOf(table) : []
            ),
        ];
}
