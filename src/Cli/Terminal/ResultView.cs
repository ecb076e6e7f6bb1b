using EegSearch.Coordinator.Results;
using EegSearch.Shared.Input;
using Spectre.Console;
using static EegSearch.Coordinator.Results.Wording;
using static EegSearch.Shared.Input.Plural;

namespace EegSearch.Cli.Terminal;

/// <summary>A search's results at a glance. What would not fit on a screen is left to the report.</summary>
internal sealed class ResultView(SearchResults results, IAnsiConsole console)
{
    private const int MaxRows = 10;
    private const int MaxErrors = 3;

    public static void Show(SearchResults results)
    {
        new ResultView(results, Output.Answers).Write();
        foreach (var warning in results.Warnings)
        {
            Output.Warning(warning);
        }
    }

    public void Write()
    {
        var counts = results.Counts;
        Line($"{results.Name}: {Names.Of(results.State)}", Decoration.Bold);
        Line(
            $"{Count(counts.Candidates, "candidate")}, {Count(counts.Trials, "trial")}"
                + (counts.Reused > 0 ? $" ({counts.Reused:N0} reused)" : string.Empty)
                + (counts.Failed > 0 ? $", {counts.Failed:N0} failed" : string.Empty)
                + $", {Count(counts.Epochs, "epoch")} trained"
        );
        if (results.Error is { } error)
        {
            Line(error);
        }

        if (results.Leaky)
        {
            console.WriteLine();
            Line($"LEAKY. {Leaky}", Decoration.Bold);
        }

        if (results.Results is [var only])
        {
            Detail(only);
        }
        else
        {
            foreach (var dataset in results.Results.GroupBy(result => result.Dataset))
            {
                Overview(dataset.Key, [.. dataset]);
            }
        }

        Failures();
    }

    private void Detail(GroupResult result)
    {
        console.WriteLine();
        if (result.Test is { } test)
        {
            Line(
                $"{result.Title}: test accuracy {Percent(test.Accuracy)} (95% CI {Span(test.Interval)})",
                Decoration.Bold
            );
            Context(test);
            Line(
                $"  Kappa {Coefficient(test.Kappa)}, balanced accuracy {Percent(test.BalancedAccuracy)}, "
                    + $"F1 {Coefficient(test.F1)}, ROC-AUC {Coefficient(test.RocAuc)}."
            );
            if (test.SubjectSd is { } deviation)
            {
                Line(
                    $"  {Count(test.Subjects.Count, "subject")}: mean {Percent(test.SubjectMean)}, SD {deviation * 100:0.0}, "
                        + $"from {Percent(test.Subjects.Min(own => own.Accuracy))} to "
                        + $"{Percent(test.Subjects.Max(own => own.Accuracy))}."
                );
            }
        }

        Remarks(result, result.Test is null ? $"{result.Title}: " : "  ");
        if (result.Selected.Count > 0)
        {
            console.Write(
                result.Selected.Count <= MaxRows ? EachSelection(result) : CommonestSelections(result)
            );
            Line("Validation scores chose the winners, so they are not estimates.", Decoration.Dim);
        }
    }

    private void Context(TestScores test)
    {
        Line($"  {Chance(test)}");
        if (FewSubjects(test) is { } caveat)
        {
            Line($"  {caveat}");
        }
    }

    private Table EachSelection(GroupResult result)
    {
        var bySubject = result.Selected.Any(winner => winner.Subject is not null);
        var table = Output.Table([
            .. bySubject ? ["Subject"] : Array.Empty<string>(),
            "Fold",
            "Selected",
            ValidationHeader,
            "Test accuracy",
        ]);
        foreach (var winner in result.Selected)
        {
            table.AddTextRow([
                .. bySubject ? [winner.Subject ?? "all"] : Array.Empty<string>(),
                $"{winner.Fold}",
                Candidate(winner.Params, results.Searched),
                Score(results.Metric, winner.Validation),
                Percent(winner.TestAccuracy),
            ]);
        }

        return AlignRight(table, last: 2);
    }

    private Table CommonestSelections(GroupResult result)
    {
        var table = Output.Table("Selected", "Times", ValidationHeader);
        var winners = Winners(result);
        foreach (var same in winners.Take(MaxRows))
        {
            table.AddTextRow(
                same.Key,
                $"{same.Count()}",
                Score(results.Metric, same.Average(winner => winner.Validation))
            );
        }

        if (winners.Count > MaxRows)
        {
            table.AddTextRow(
                Count(winners.Count - MaxRows, "other"),
                $"{winners.Skip(MaxRows).Sum(same => same.Count())}",
                string.Empty
            );
        }

        return AlignRight(table, last: 2);
    }

    private void Overview(string dataset, List<GroupResult> groups)
    {
        if (groups is [var only])
        {
            Detail(only);
            return;
        }

        console.WriteLine();
        Line(dataset, Decoration.Bold);
        if (groups.Select(group => group.Test).OfType<TestScores>().FirstOrDefault() is { } any)
        {
            Context(any);
        }

        var searched = groups.Exists(group =>
            group.Selected.Any(winner => winner.Params.Only(results.Searched).Entries.Count > 0)
        );
        var table = Output.Table([
            string.Empty,
            .. searched ? ["Selected most"] : Array.Empty<string>(),
            "Test accuracy",
            "95% CI",
            "Kappa",
        ]);
        foreach (var group in groups)
        {
            table.AddTextRow([
                Label(group.Group),
                .. searched ? [Winners(group).FirstOrDefault()?.Key ?? Missing] : Array.Empty<string>(),
                Percent(group.Test?.Accuracy),
                group.Test is { } test ? Span(test.Interval) : Missing,
                Coefficient(group.Test?.Kappa),
            ]);
        }

        console.Write(AlignRight(table, last: 3));
        groups.ForEach(group => Remarks(group, $"{Label(group.Group)}: "));
        if (results.Comparisons.FirstOrDefault(comparison => comparison.Dataset == dataset) is { } compared)
        {
            Compare(compared, groups.MaxBy(group => group.Test?.Accuracy)!);
        }
    }

    private void Compare(Comparison comparison, GroupResult best)
    {
        var pairs = comparison
            .Pairs.Where(pair => pair.First.Equals(best.Group) || pair.Second.Equals(best.Group))
            .Take(MaxRows);
        var table = Output.Table($"{Label(best.Group)} against", "Points", "p, subjects", "p, segments");
        foreach (var pair in pairs)
        {
            var (other, lead) = pair.First.Equals(best.Group)
                ? (pair.Second, pair.Difference)
                : (pair.First, -pair.Difference);
            table.AddTextRow(Label(other), Points(lead), P(pair.SignedRank?.PHolm), P(pair.Mcnemar?.PHolm));
        }

        if (table.Rows.Count > 0)
        {
            console.Write(AlignRight(table, last: 3));
            Line(
                "Signed-rank test over subjects and McNemar's over segments, Holm-corrected.",
                Decoration.Dim
            );
        }

        foreach (var note in comparison.Notes)
        {
            Line(note);
        }
    }

    private void Remarks(GroupResult result, string opening)
    {
        if (result.Incomplete is { } reason)
        {
            Line($"{opening}no test score. {reason}");
        }

        if (result.Partial is { } partial)
        {
            Line(
                $"  Those that there are score {Percent(partial.Accuracy)} on {Count(partial.Segments, "segment")}."
            );
        }

        if (result.Permutation is { P: { } p } permutation)
        {
            Line(
                $"{opening}{Count(permutation.Scores.Count, "permutation")} of the labels: "
                    + $"mean {Score(results.Metric, permutation.Scores.Average())}, {PEquals(p)}."
            );
        }

        if (result.Transfer is { Own: not null } transfer)
        {
            Line(
                $"{opening}Subjects' own models score {Percent(transfer.Own)} on themselves and "
                    + $"{Percent(transfer.Others)} on others."
            );
        }

        if (result.Candidates is { Pruned: > 0 } or { Diverged: > 0 } or { Failed: > 0 })
        {
            Line($"{opening}Candidates over all selections: {result.Candidates}.");
        }
    }

    private void Failures()
    {
        foreach (var same in results.Failures.GroupBy(failure => failure.Error).Take(MaxErrors))
        {
            console.WriteLine();
            Line(
                $"Failed: {same.First().Label} ({same.First().Description})"
                    + (same.Count() > 1 ? " and others" : string.Empty)
            );
            Line($"  {same.Key.Split('\n')[0]}");
        }
    }

    private string ValidationHeader =>
        results.Metric == "accuracy" ? "Validation" : $"Validation {results.Metric}";

    private List<IGrouping<string, SelectedCandidate>> Winners(GroupResult result) =>
        [
            .. result
                .Selected.GroupBy(winner => Candidate(winner.Params, results.Searched))
                .OrderByDescending(same => same.Count()),
        ];

    private static Table AlignRight(Table table, int last)
    {
        foreach (var column in table.Columns.TakeLast(last))
        {
            column.RightAligned().NoWrap();
        }

        return table;
    }

    private void Line(string text, Decoration decoration = Decoration.None)
    {
        console.Write(new Text(Output.Printable(text), new Style(decoration: decoration)));
        console.WriteLine();
    }
}
