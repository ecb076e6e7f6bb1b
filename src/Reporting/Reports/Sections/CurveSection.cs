using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Reports.Plots;
using EegSearch.Coordinator.Results;
using EegSearch.Protos;
using EegSearch.Shared.Models;
using EegSearch.Shared.Pipelines;
using OxyPlot;

namespace EegSearch.Coordinator.Reports.Sections;

/// <summary>How the selected networks learned on their validation folds.</summary>
internal static class CurveSection
{
    private const int MaxTrials = 10;
    private const int WideWidth = 480;

    private static string Legend =>
        $"The selected networks on up to {MaxTrials} validation folds: each faintly, and their mean as far as all of them go.";

    /// <summary>A few of the winners' trials. Until a selection has a winner, its leader stands in.</summary>
    public static IEnumerable<FoldScore> Drawn(Evaluation evaluation, StepCatalog steps) =>
        Thinning.Evenly<FoldScore>(
            [
                .. evaluation
                    .Units.Select(unit =>
                        unit.Selected is { } winner
                            ? unit.Candidates[winner]
                            : unit
                                .Candidates.Where(candidate => candidate.State == CandidateState.Complete)
                                .MaxBy(candidate => candidate.Validation)
                    )
                    .OfType<CandidateRecord>()
                    .Where(candidate =>
                        steps.FindModel(candidate.Params[ModelDefinition.Key]?.ToString() ?? string.Empty)
                            is { IsNetwork: true }
                    )
                    .SelectMany(candidate => candidate.Scores),
            ],
            MaxTrials
        );

    public static Html Of(Findings findings, IReadOnlyList<EpochRecord> epochs)
    {
        var byTrial = epochs.ToLookup(epoch => epoch.Trial, epoch => epoch.Metrics);
        var drawn = findings
            .Evaluations.Zip(findings.Results.Results)
            .Take(Findings.MaxInDetail)
            .Select(pair =>
                (
                    Name: findings.NameOf(pair.Second),
                    Curves: Drawn(pair.First, findings.Record.Spec.Steps)
                        .Select(score =>
                            byTrial[score.Trial]
                                .Where(epoch => epoch.Epoch <= score.Stop)
                                .OrderBy(epoch => epoch.Epoch)
                                .ToList()
                        )
                        .Where(curve => curve.Count > 0)
                        .ToList()
                )
            )
            .Where(result => result.Curves.Count > 0)
            .ToList();
        if (drawn.Count == 0)
        {
            return default;
        }

        var least = drawn
            .SelectMany(result => result.Curves)
            .SelectMany(curve => curve)
            .Min(epoch => Math.Min(epoch.TrainAccuracy, epoch.Validation?.Accuracy ?? 1));
        if (drawn is [var only])
        {
            return Html.Join(
                Html.Note(Legend),
                Html.Panels(
                    findings.Canvas.Figure(
                        CurvePlot.Accuracy(only.Curves, least),
                        WideWidth,
                        CurvePlot.Height,
                        "Accuracy"
                    ),
                    findings.Canvas.Figure(CurvePlot.Loss(only.Curves), WideWidth, CurvePlot.Height, "Loss")
                )
            );
        }

        return Html.Join(
            Html.Note(Legend),
            Panels(curves => CurvePlot.Accuracy(curves, least), "accuracy"),
            Html.Folded("Loss", Panels(CurvePlot.Loss, "loss")),
            Findings.LeftOut(
                findings.Evaluations.Count,
                Findings.MaxInDetail,
                "results",
                "--format csv --table epochs"
            )
        );

        Html Panels(Func<IReadOnlyList<List<EpochMetrics>>, PlotModel> plot, string measure) =>
            Html.Panels(
                drawn.Select(result =>
                    findings.Canvas.Figure(
                        plot(result.Curves),
                        Canvas.SmallWidth,
                        CurvePlot.Height,
                        result.Name,
                        measure
                    )
                )
            );
    }
}
