using EegSearch.Coordinator.Audit;
using EegSearch.Coordinator.Results;
using EegSearch.Coordinator.Statistics;
using static EegSearch.Coordinator.Results.Wording;
using static EegSearch.Shared.Input.Plural;

namespace EegSearch.Coordinator.Reports.Sections;

/// <summary>The statistics and controls that the results really hold.</summary>
internal static class StatisticsMethods
{
    public static IEnumerable<string?> Of(Findings findings)
    {
        var (results, spec) = (findings.Results, findings.Record.Spec);
        var tested = results.Results.Select(result => result.Test).OfType<TestScores>().ToList();
        var units = string.Join(
            " or ",
            findings
                .Evaluations.Select(evaluation => $"{DatasetAudit.Of(evaluation.Dataset.Table).Unit}s")
                .Distinct()
        );
        var isPlain = findings.Metric == "accuracy" && tested.TrueForAll(test => test.Units == test.Segments);
        var pairs = results.Comparisons.SelectMany(comparison => comparison.Pairs).ToList();
        string?[] tests =
        [
            pairs.Exists(pair => pair.SignedRank is not null)
                ? "the Wilcoxon signed-rank test over subjects"
                : null,
            pairs.Exists(pair => pair.RankSum is not null) ? "the Wilcoxon rank-sum test" : null,
            pairs.Exists(pair => pair.Jackknife is not null)
                ? $"a paired jackknife t-test over {units}"
                : $"McNemar's exact test over {units}",
        ];
        var controls = results
            .Results.SelectMany(result => result.Controls)
            .DistinctBy(control => control.Name)
            .ToList();
        var isReleased = findings.Record.Design.IsFromFirstRelease;
        return
        [
            $"We report {findings.MetricName} over all test segments, and took {units} to be independent.",
            $"Its 95% confidence interval is Wilson's over {units}"
                + (
                    isPlain
                        ? null
                        : ", on the effective sample size of Korn and Graubard (1998) from a jackknife"
                )
                + (
                    findings.Evaluations.Any(evaluation => evaluation.FoldsErrTogether)
                        ? ", with up to twice the variance near chance for the dependence between folds"
                        : null
                )
                + ".",
            tested.Exists(test => test.Subjects.Count > 1)
                ? $"It was widened to an expanded percentile bootstrap over subjects ({AccuracyInterval.Resamples:N0} resamples) wherever that reaches further."
                : null,
            "Chance is the score of guessing from the classes' shares"
                + (
                    findings.Evaluations.Any(evaluation => evaluation.Design.SharesSubjects)
                        ? ", each subject's own where that scores higher."
                        : "."
                ),
            "A score was called above chance if its interval was"
                + (
                    findings.Datasets.Any(groups => groups.Count() > 1)
                        ? ", with Bonferroni's correction for the groups compared."
                        : "."
                ),
            tested.Exists(test => test.Vote is not null)
                ? "We also scored one prediction for each subject, from the mean of their segments' probabilities."
                : null,
            pairs.Count > 0
                ? $"Groups were compared by {List(tests.OfType<string>())}, two-sided and with Holm's correction."
                : null,
            results.Comparisons.Any(comparison => comparison.Anova.Count > 0)
                ? "We also ran a repeated-measures ANOVA with the Greenhouse–Geisser correction, and Tukey's HSD."
                : null,
            spec.Permutations > 0
                ? $"For a permutation test, the whole selection was repeated {Count(spec.Permutations, "time")} on labels "
                    + $"shuffled between {(isReleased ? "segments" : units)}{(units == "subjects" && !isReleased ? null : " within each subject")}."
                : null,
            controls.Count > 0
                ? $"As controls, a shrinkage LDA was trained and tested on the same folds on {string.Join("; on ", controls.Select(control => control.Features))}."
                : null,
        ];
    }
}
