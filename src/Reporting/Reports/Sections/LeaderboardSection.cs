using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Reports.Analysis;
using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Results;
using EegSearch.Shared.Searches;
using static EegSearch.Coordinator.Results.Wording;

namespace EegSearch.Coordinator.Reports.Sections;

/// <summary>Candidates by validation score. Under two-stage it has a column for each dataset selected on.</summary>
internal static class LeaderboardSection
{
    private const int MaxRows = 2400;
    private const int MaxRowsOfOne = 500;
    private const int MaxParameterColumns = 6;

    public static Html Of(Findings findings)
    {
        var boards = findings
            .Contests.Where(contest => contest.Standings.Count > 0)
            .GroupBy(contest => contest.Data)
            .ToList();
        var most = Math.Min(MaxRowsOfOne, MaxRows / Math.Clamp(boards.Count, 1, Findings.MaxInDetail));
        var byDataset =
            findings.Protocol.Kind == ProtocolKind.TwoStage
                ? " Each structure's score is also given by dataset."
                : null;
        return boards.Count == 0
            ? default
            : Html.Join(
                Html.Note(
                    $"Mean validation {findings.MetricName}, and its SD over the folds.{byDataset} These scores chose the "
                        + "winners, so they are optimistic and are not estimates: quote the test scores. Click a heading to sort."
                ),
                Findings.InDetail(boards, "leaderboards", board =>
                    Html.Join(
                        Html.Heading(boards.Count > 1 ? board.Key : null),
                        Board(findings, [.. board], most)
                    )
                )
            );
    }

    // Means over different selections cannot be compared, so those that finished in more of them come first.
    private static Html Board(Findings findings, List<Contest> contests, int most)
    {
        var all = contests.SelectMany(contest => contest.Standings).ToList();
        var shown = all.OrderByDescending(standing => standing.Completed.Count)
            .ThenByDescending(standing => standing.Mean)
            .ThenByDescending(standing => LastCut(standing)?.Scores[0].Stop)
            .ThenByDescending(standing => LastCut(standing)?.Validation)
            .Take(most)
            .ToList();
        var metric = findings.Results.Metric;
        var varied = findings
            .Protocol.Compare.Union(findings.Record.Spec.Space.Searched)
            .Where(name => all.Exists(standing => standing[name] is not null))
            .ToList();
        var columns =
            varied.Count == 0 ? ["model"]
            : varied.Count <= MaxParameterColumns ? varied
            : [.. findings.Protocol.Compare];
        string[] rest = [.. varied.Except(columns)];
        var names = rest.Length == 0 ? columns : [.. columns, "Settings"];
        var datasets = findings.Protocol.Kind == ProtocolKind.TwoStage ? findings.Protocol.SelectOn : [];
        var means = shown.ConvertAll(standing =>
            datasets
                .Select(dataset =>
                    standing
                        .FoldScores.Where(score => score.Fold.Dataset == dataset)
                        .Average(score => (double?)score.Score)
                )
                .ToArray()
        );
        var spans = datasets
            .Select(
                (_, column) =>
                    (Least: means.Min(row => row[column]) ?? 0, Most: means.Max(row => row[column]) ?? 0)
            )
            .ToArray();
        var (least, greatest) = (
            shown.Min(standing => standing.Mean) ?? 0,
            shown.Max(standing => standing.Mean) ?? 0
        );
        var rows = shown.Select(
            Cell[] (standing, place) =>
                [
                    standing.Mean is null ? Missing : (Cell)(place + 1),
                    .. columns.Select(name => Cell.Of(standing[name])),
                    .. rest.Take(1).Select(_ => (Cell)Candidate(standing.Params, rest)),
                    .. means[place]
                        .Select(
                            (mean, column) =>
                                Cell.Score(metric, mean).Shaded(spans[column].Least, spans[column].Most)
                        ),
                    Cell.Score(metric, standing.Mean).Shaded(least, greatest),
                    Cell.Score(
                        metric,
                        TestScores.Deviation([.. standing.FoldScores.Select(score => score.Score)])
                    ),
                    new Cell($"{standing.Wins} of {standing.Entries.Count}", standing.Wins),
                    State(standing, metric),
                ]
        );
        return Html.Join(
            Table.Sortable(["Rank", .. names, .. datasets, "Validation", "SD", "Selected", "State"], rows),
            Findings.LeftOut(all.Count, most, "candidates", "--format csv --table candidates"),
            Html.Note(
                all.Exists(standing => standing.Completed.Count != all[0].Completed.Count)
                    ? "A candidate's mean is over the selections that it finished, and those that finished more of them rank first."
                    : null
            )
        );
    }

    private static CandidateRecord? LastCut(Standing standing) =>
        standing
            .Entries.Select(entry => entry.Candidate)
            .Where(candidate => candidate.State == CandidateState.Pruned)
            .MaxBy(candidate => candidate.Scores[0].Stop);

    private static string State(Standing standing, string metric)
    {
        var tally = standing.Tally;
        var states = tally.ToString();
        var text = states.Contains(", ", StringComparison.Ordinal)
            ? states
            : states[(states.IndexOf(' ', StringComparison.Ordinal) + 1)..];
        return tally.Pruned == tally.Total && LastCut(standing) is { } cut
            ? $"pruned by epoch {cut.Scores[0].Stop}"
                + (tally.Total == 1 ? $" at {Score(metric, cut.Validation)}" : null)
            : text;
    }
}
