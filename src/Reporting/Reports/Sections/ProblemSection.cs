using EegSearch.Coordinator.Reports.Page;
using static EegSearch.Shared.Input.Plural;

namespace EegSearch.Coordinator.Reports.Sections;

internal static class ProblemSection
{
    private const int MaxLines = 100;
    private const int MaxTextLength = 1000;

    public static Html Of(Findings findings)
    {
        var (results, failures) = (findings.Results, findings.Record.Failures);
        List<string> lines =
        [
            .. results.Warnings,
            .. results
                .Results.Where(result => result.Candidates.Diverged > 0)
                .Select(result =>
                    $"{result.Title}: a candidate diverged in a selection {Count(result.Candidates.Diverged, "time")}. "
                    + "It was never scored there."
                ),
        ];
        var errors = failures.GroupBy(failure => failure.Error).ToList();
        return lines.Count == 0 && errors.Count == 0
            ? Html.Paragraph("None.")
            : Html.Join(
                Html.Of($"<ul>{lines.Take(MaxLines).Select(line => Html.Of($"<li>{Cut(line)}</li>"))}</ul>"),
                Findings.LeftOut(lines.Count, MaxLines, "warnings", "--json"),
                errors.Count == 0
                    ? default
                    : Html.Join(
                        Html.Paragraph(
                            $"{Count(results.Counts.Failed, "trial")} failed. To queue them again: eegsearch retry {results.Search}"
                        ),
                        Table.Plain(
                            ["Trials", "Error", "The first of them"],
                            errors
                                .Take(MaxLines)
                                .Select(
                                    Cell[] (same) =>
                                        [
                                            same.Count(),
                                            Cut(same.Key),
                                            Cut($"{same.First().Label} ({same.First().Description})"),
                                        ]
                                )
                        )
                    )
            );
    }

    private static string Cut(string text) =>
        text.Length <= MaxTextLength ? text : $"{text[..MaxTextLength]}…";
}
