using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Results;
using EegSearch.Coordinator.Statistics;
using static EegSearch.Coordinator.Results.Wording;

namespace EegSearch.Coordinator.Reports.Sections;

internal static class ComparisonSection
{
    private const int MaxPairs = 100;

    public static Html Of(Findings findings) =>
        Findings.InDetail(findings.Results.Comparisons, "datasets", comparison =>
            Html.Join(
                findings.HeadingOf(comparison.Dataset),
                Html.Join(comparison.Notes.Select(Html.Paragraph)),
                AnovaTable.Of(comparison.Anova),
                comparison.Pairs.Count == 0
                    ? default
                    : Html.Join(
                        Pairs(comparison.Pairs),
                        Findings.TruncationNote(comparison.Pairs.Count, MaxPairs, "pairs", "--json"),
                        Html.Note(Legend(comparison.Pairs[0], findings.Protocol.Repeats))
                    )
            )
        );

    private static string Legend(PairComparison pair, int repeats) =>
        "Differences are of test accuracy, in points. The p-values are two-sided and corrected for the number of pairs "
        + $"by Holm's method{(pair.TukeyP is null ? null : ", except Tukey's, which corrects itself")}. "
        + (pair.SignedRank is null ? null : "r is the rank-biserial correlation. ")
        + "g is Cohen's effect size for McNemar's test, which takes segments to be independent, and so speaks of these "
        + $"subjects and not of new ones.{(repeats > 1 ? " It uses the first seed's predictions." : null)}";

    private static Html Pairs(IReadOnlyList<PairComparison> pairs)
    {
        List<(string Header, Func<PairComparison, TableCell> Cell)> columns =
        [
            ("First", pair => Label(pair.First)),
            ("Second", pair => Label(pair.Second)),
            ("Difference", pair => new TableCell(Points(pair.Difference), pair.Difference)),
            ("Subjects better, worse", pair => new TableCell(
                $"{pair.Wins}, {pair.Losses}",
                pair.Wins - pair.Losses
            )),
        ];
        Add("Signed-rank", "W", "r", pair => pair.SignedRank);
        Add("Rank-sum", "U", "r", pair => pair.RankSum);
        if (pairs[0].TukeyP is not null)
        {
            columns.Add(("Tukey p", pair => TableCell.P(pair.TukeyP)));
        }

        Add("McNemar", null, "g", pair => pair.Mcnemar);
        return Table.Sortable(
            columns.ConvertAll(column => column.Header),
            pairs.Take(MaxPairs).Select(pair => columns.Select(column => column.Cell(pair)).ToArray())
        );

        void Add(string test, string? statistic, string effect, Func<PairComparison, TestOutcome?> outcome)
        {
            if (outcome(pairs[0]) is null)
            {
                return;
            }

            columns.Add(($"{test} p", pair => TableCell.P(outcome(pair)!.PHolm)));
            if (statistic is not null)
            {
                columns.Add(
                    (statistic, pair => new TableCell(
                        $"{outcome(pair)!.Statistic}",
                        outcome(pair)!.Statistic
                    ))
                );
            }

            columns.Add((effect, pair => TableCell.Coefficient(outcome(pair)!.Effect)));
        }
    }
}
