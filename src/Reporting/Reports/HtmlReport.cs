using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Reports.Sections;
using EegSearch.Coordinator.Results;

namespace EegSearch.Coordinator.Reports;

/// <summary>A search, finished or not, as one page that needs no network. Its size is bounded, whatever the search's.</summary>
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
            Opening.Of(findings),
            [
                new Section("scores", "Test scores", ScoreSection.Of(findings)),
                new Section("leaderboard", "Leaderboard", LeaderboardSection.Of(findings)),
                new Section("curves", "Learning curves", CurveSection.Of(findings, curves)),
                new Section("effects", "What mattered", EffectSection.Of(findings)),
                new Section("subjects", "Accuracy by subject", SubjectSection.Of(findings)),
                new Section("confusion", "Confusion matrices", ConfusionSection.Of(findings)),
                new Section("comparisons", "Comparisons", ComparisonSection.Of(findings)),
                new Section("transfer", "Transfer matrix", TransferSection.Of(findings)),
                new Section("problems", "Failures and warnings", ProblemSection.Of(findings)),
                new Section("methods", "Methods", MethodsSection.Of(findings)),
                new Section("repeat", "To repeat it", RepeatSection.Of(record)),
            ]
        );
    }
}
