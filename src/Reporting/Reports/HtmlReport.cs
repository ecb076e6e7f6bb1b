using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Reports.Sections;
using EegSearch.Coordinator.Results;

namespace EegSearch.Coordinator.Reports;

/// <summary>
/// Renders a search, finished or not, as one page that needs no network. The page's size is bounded, however
/// large the search is.
/// </summary>
public static class HtmlReport
{
    /// <summary>The keys of the few trials whose epochs <see cref="Render"/> draws.</summary>
    public static IReadOnlyList<string> CurvesWanted(SearchRecord record)
    {
        var drawn = Evaluation
            .AllOf(record)
            .Take(Findings.MaxInDetail)
            .SelectMany(evaluation => CurveSection.Drawn(evaluation, record.Spec.Steps));
        return [.. drawn.Select(score => score.Trial).Distinct()];
    }

    public static string Render(SearchRecord record, IReadOnlyList<EpochRecord> curves)
    {
        var findings = new Findings(record);
        return Layout.Of(
            $"{record.Spec.Name}{(findings.Results.Leaky ? " (leaky)" : string.Empty)} · EegSearch report",
            SummarySection.Of(findings),
            [
                new PageSection("scores", "Test scores", ScoreSection.Of(findings)),
                new PageSection("controls", "Controls", ControlSection.Of(findings)),
                new PageSection("leaderboard", "Leaderboard", LeaderboardSection.Of(findings)),
                new PageSection("curves", "Learning curves", CurveSection.Of(findings, curves)),
                new PageSection("effects", "What mattered", EffectSection.Of(findings)),
                new PageSection("subjects", "Scores by subject", SubjectSection.Of(findings)),
                new PageSection("confusion", "Confusion matrices", ConfusionSection.Of(findings)),
                new PageSection("comparisons", "Comparisons", ComparisonSection.Of(findings)),
                new PageSection("transfer", "Transfer matrix", TransferSection.Of(findings)),
                new PageSection("removed", "What was removed", RemovalSection.Of(findings)),
                new PageSection("problems", "Failures and warnings", ProblemSection.Of(findings)),
                new PageSection("methods", "Methods", MethodsSection.Of(findings)),
                new PageSection("repeat", "To repeat it", ReproducibilitySection.Of(record)),
            ]
        );
    }
}
