using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Results;
using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;
using static EegSearch.Coordinator.Results.Wording;
using static EegSearch.Shared.Input.Plural;

namespace EegSearch.Coordinator.Reports.Sections;

/// <summary>
/// The top of the report: one sentence with the result for each dataset, and alerts if the search is leaky or
/// unfinished.
/// </summary>
internal static class SummarySection
{
    private const int MaxDatasets = 4;

    public static Html Of(Findings findings)
    {
        var (results, counts) = (findings.Results, findings.Results.Counts);
        var size =
            $"{Count(counts.Candidates, "candidate")} · {Count(counts.Trials, "trial")}"
            + (counts.Reused > 0 ? $" ({counts.Reused:N0} reused)" : string.Empty)
            + $" · {Count(counts.Epochs, "epoch")} trained · {Names.Of(findings.Protocol.Kind)} · {Names.Of(results.State)}";
        var trouble =
            counts.Failed > 0
                ? Count(counts.Failed, "failed trial")
                : Count(results.Warnings.Count, "warning");
        var problems =
            results.Warnings.Count + counts.Failed == 0
                ? default
                : Html.Of($" · <a href='#problems'>{trouble}</a>");
        return Html.Join(
            Html.Of($"<h1>{results.Name}</h1>"),
            Html.Join(
                findings
                    .Datasets.Take(MaxDatasets)
                    .Select(dataset => Html.Of($"<p class='answer'>{Answer(findings, [.. dataset])}</p>"))
            ),
            results.Leaky ? Alert("Leaky.", Leaky) : default,
            results.State == SearchState.Finished ? default : Alert("Unfinished.", Unfinished(results)),
            Html.Of($"<p class='note'>{size}{problems}</p>"),
            results.Results is [{ Test: { } test } only] ? Figures(test, only.Permutation) : default
        );
    }

    private static Html Alert(string word, string text) =>
        Html.Of($"<p class='alert'><strong>{word}</strong> {text}</p>");

    private static string Unfinished(SearchResults results)
    {
        var state = results.State switch
        {
            SearchState.Running or SearchState.Paused => $"is {Names.Of(results.State)}",
            SearchState.Failed => "failed",
            _ => "was cancelled",
        };
        var trials = Count(results.Counts.Trials, "trial");
        return $"This search {state}, with {results.Counts.Finished:N0} of the {trials} planned so far finished. "
            + results.Error;
    }

    private static Html Answer(Findings findings, List<GroupResult> groups)
    {
        var ranked = groups
            .Where(group => group.Test is not null)
            .OrderByDescending(group => group.Test!.Accuracy)
            .ToList();
        if (ranked is not [{ Test: { } test } best, ..])
        {
            return Html.Of($"There is no test score for {groups[0].Dataset}. {groups[0].Incomplete}");
        }

        var split = findings.Protocol.Test?.By
            ?? findings.SplitOf(
                findings.Evaluations.First(evaluation => evaluation.Dataset.Name == best.Dataset)
            );
        var testedOn = findings.Results.Leaky
            ? "in a leaky test"
            : $"on {(split == SplitBy.Segment ? "held-out" : "unseen")} {Names.Of(split)}s";
        var context = $"95% CI {Span(test.Interval)}; chance {Percent(test.Chance)}";
        var score = Html.Of($"<strong>{Percent(test.Accuracy)}</strong> accuracy {testedOn} ({context})");

        // With too few permutations no score can be significant, so their p-value is then not held against
        // the result.
        var doubted =
            best.Permutation is { P: > Significance.Level, Scores.Count: var runs }
            && 1.0 / (runs + 1) <= Significance.Level;
        var clear = test.Interval.Low > test.Chance && test.Accuracy >= test.AccuracyToBeatChance && !doubted;
        var doubt = clear ? null : ", which is not clearly above chance";
        if (groups.Count > 1)
        {
            var (who, lead) = (Describe(findings, best), doubt ?? Lead(findings, ranked));
            return Html.Of($"On {best.Dataset}, <strong>{who}</strong> scored highest, with {score}{lead}.");
        }

        var winners = best
            .Selected.GroupBy(winner => winner.Params)
            .OrderByDescending(same => same.Count())
            .ToList();
        var chosen = winners[0].Key.Only(findings.Results.Searched);
        var model = winners.Select(same => same.Key["model"]).Distinct().ToList() is [{ } one]
            ? one.ToString()
            : "the selected models";
        var choice =
            chosen.Entries.Count == 0 ? null
            : winners.Count == 1 ? $"; the search selected {Format(chosen)}"
            : winners[0].Count() > winners[1].Count() ? $"; the search most often selected {Format(chosen)}"
            : "; the selections did not agree on a candidate";
        var subject =
            findings.Protocol.Kind == ProtocolKind.Transfer ? $"{model} trained on all subjects" : model;
        return Html.Of($"On {best.Dataset}, {subject} reached {score}{doubt}{choice}.");
    }

    private static string Format(Settings settings) =>
        List(settings.Entries.Select(entry => $"{entry.Name} {Brief(entry.Value)}"));

    // Under two-stage a group is named only "winner" or "baseline", so the model and its settings are added.
    private static string Describe(Findings findings, GroupResult result)
    {
        if (result.Group[Selection.RoleKey] is not { } role || result.Selected is not [var winner, ..])
        {
            return Label(result.Group);
        }

        var settings = winner.Params.Only(findings.Record.Spec.Space.Searched).Without("model");
        return $"the {role} ({winner.Params["model"]}{(settings.Entries.Count > 0 ? $" with {Format(settings)}" : null)})";
    }

    private static string? Lead(Findings findings, List<GroupResult> ranked)
    {
        if (ranked is not [var best, var next, ..])
        {
            return ", but no other group has a test score";
        }

        var pair = findings
            .Results.Comparisons.First(comparison => comparison.Dataset == best.Dataset)
            .Pairs.FirstOrDefault(pair =>
                (pair.First.Equals(best.Group) && pair.Second.Equals(next.Group))
                || (pair.First.Equals(next.Group) && pair.Second.Equals(best.Group))
            );
        var points = Ranks.RoundForTies(best.Test!.Accuracy - next.Test!.Accuracy) * 100;
        var lead = $"its lead of {points:0.0} points over {Describe(findings, next)}";
        return points == 0 ? $", level with {Describe(findings, next)}"
            : pair is null ? $", {points:0.0} points ahead of {Describe(findings, next)}"
            : pair.SignedRank is not { PHolm: var p } ? $"; there are too few subjects to test {lead}"
            : $"; {lead} is {(p <= Significance.Level ? string.Empty : "not ")}significant ({PEquals(p)})";
    }

    private static Html Figures(TestScores test, PermutationTest? permutation)
    {
        Html[] figures =
        [
            Figure("Test accuracy", Percent(test.Accuracy), $"95% CI {Span(test.Interval)}"),
            Figure(
                "Chance",
                Percent(test.Chance),
                test.AccuracyToBeatChance is { } needed
                    ? $"{Percent(needed)} beats it"
                    : "too few segments to beat"
            ),
            Figure("Kappa", Coefficient(test.Kappa), $"ROC-AUC {Coefficient(test.RocAuc)}"),
            Figure("Test segments", $"{test.Segments:N0}", $"from {Count(test.Subjects.Count, "subject")}"),
            permutation is { P: { } p }
                ? Figure("Permutation p", P(p), Count(permutation.Scores.Count, "permutation"))
                : default,
        ];
        return Html.Of($"<dl class='figures'>{figures}</dl>");

        static Html Figure(string name, string value, string detail) =>
            Html.Of($"<div><dt>{name}</dt><dd>{value}<small>{detail}</small></dd></div>");
    }
}
