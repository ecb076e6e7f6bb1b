using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Reports.Plots;
using EegSearch.Coordinator.Results;
using EegSearch.Shared.Models;

namespace EegSearch.Coordinator.Reports.Sections;

/// <summary>How the selected networks learned on their validation folds.</summary>
internal static class CurveSection
{
    private const int MostTrials = 10;

    /// <summary>A few of the winners' trials. Until a selection has a winner, its leader stands in.</summary>
    public static IEnumerable<FoldScore> Drawn(Evaluation evaluation) => Thinning.Evenly<FoldScore>(
        [
            .. evaluation.Units
                .Select(unit => unit.Selected is { } winner
                    ? unit.Candidates[winner]
                    : unit.Candidates.Where(candidate => candidate.State == CandidateState.Complete).MaxBy(candidate => candidate.Validation))
                .OfType<CandidateRecord>()
                .Where(candidate => ModelCatalog.Find(candidate.Params[ModelDefinition.Key]?.ToString() ?? string.Empty) is { IsNetwork: true })
                .SelectMany(candidate => candidate.Scores),
        ],
        MostTrials);

    public static Html Of(Findings findings, IReadOnlyList<EpochRecord> epochs)
    {
        var byTrial = epochs.ToLookup(epoch => epoch.Trial, epoch => epoch.Metrics);
        var drawn = findings.Evaluations.Zip(findings.Results.Results).Take(Findings.MostInDetail)
            .Select(pair => (Name: findings.NameOf(pair.Second), Curves: Drawn(pair.First)
                .Select(score => byTrial[score.Trial].Where(epoch => epoch.Epoch <= score.Stop).OrderBy(epoch => epoch.Epoch).ToList())
                .Where(curve => curve.Count > 0)
                .ToList()))
            .Where(result => result.Curves.Count > 0)
            .ToList();
        if (drawn.Count == 0)
        {
            return default;
        }

        var width = drawn.Count == 1 ? 440 : Canvas.SmallWidth;
        var accuracies = drawn.Select(result => findings.Canvas.Figure(CurvePlot.Accuracy(result.Curves), width, CurvePlot.Height, result.Name, "accuracy"));
        var losses = drawn.Select(result => findings.Canvas.Figure(CurvePlot.Loss(result.Curves), width, CurvePlot.Height, result.Name, "loss"));
        return Html.Join(
            Html.Note($"The selected networks on up to {MostTrials} of their validation folds: each fold faintly, and the mean as far as all of them go."),
            drawn.Count == 1 ? Html.Panels(accuracies.Concat(losses)) : Html.Join(Html.Panels(accuracies), Html.Folded("Loss", Html.Panels(losses))),
            Findings.LeftOut(findings.Evaluations.Count, Findings.MostInDetail, "results", "--format csv --table epochs"));
    }
}
