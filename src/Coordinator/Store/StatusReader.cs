using EegSearch.Coordinator.Results;
using EegSearch.Coordinator.Store.Schema;
using EegSearch.Protos;
using Google.Protobuf.WellKnownTypes;

namespace EegSearch.Coordinator.Store;

/// <summary>Works out how far a search has come from its rows alone, so that every coordinator gives the same answer.</summary>
internal sealed class StatusReader(Database database)
{
    private const int MaxLeaders = 5;
    private const int MaxFailures = 10;

    /// <summary>Counts, progress and time left.</summary>
    public Task<SearchStatus> SummaryAsync(SearchRow search) =>
        database.ReadAsync(async context =>
        {
            var states = (
                await context.QueryAsync(
                    $"""
                    SELECT t.state, count(*), count(*) FILTER (WHERE reused),
                           coalesce(sum(reached - inherited_epochs) FILTER (WHERE NOT reused AND length_name = 'epochs'), 0),
                           sum(cost), coalesce(sum(cost) FILTER (WHERE NOT reused), 0),
                           coalesce(sum(cost * (reached - inherited_epochs) / nullif(length - inherited_epochs, 0)), 0),
                           sum(coalesce({context.Now} - (SELECT a.started_at FROM attempts a WHERE a.id = t.attempt), milliseconds))
                    FROM trials t WHERE t.search_id = {search.Id} AND role <> 'refit' GROUP BY t.state
                    """,
                    row =>
                        (
                            row.GetString(0),
                            new Tally(
                                row.GetInt64(1),
                                row.GetInt64(2),
                                row.GetInt64(3),
                                row.GetDouble(4),
                                row.GetDouble(5),
                                row.GetDouble(6),
                                row.GetInt64(7)
                            )
                        )
                )
            ).ToDictionary();
            return Summarise(search, states);
        });

    public async Task<SearchStatus> DetailAsync(SearchRow search)
    {
        var status = await SummaryAsync(search);
        status.Leaders.AddRange(await LeadersAsync(search.Id));
        var failures = status.Counts.Failed > 0 ? await FailuresAsync(search.Id, MaxFailures) : [];
        status.Failures.AddRange(
            failures.Select(failure => new SearchStatus.Types.Failure
            {
                Candidate = failure.Label,
                Fold = failure.Description,
                Error = failure.Error,
            })
        );
        return status;
    }

    /// <summary>
    /// The work that there is for workers: what is running, and what is queued in searches that are being served.
    /// </summary>
    public async Task<long> PendingTrialsAsync() =>
        await database.ReadAsync(context =>
            context.NumberAsync(
                $"""
                SELECT (SELECT count(*) FROM attempts WHERE ended_at IS NULL)
                     + (SELECT count(*) FROM searches s JOIN trials t ON t.search_id = s.id WHERE s.serving AND t.state = 'queued')
                """
            )
        ) ?? 0;

    public Task<List<TrialFailure>> FailuresAsync(string search, int limit) =>
        database.ReadAsync(context =>
            context.QueryAsync(
                $"""
                SELECT key, label, description, error FROM trials WHERE search_id = {search} AND state = 'failed' AND role <> 'refit'
                ORDER BY description, label, key LIMIT {limit}
                """,
                row => new TrialFailure(
                    row.GetString(0),
                    row.GetString(1),
                    row.GetString(2),
                    row.TextOrNull(3) ?? string.Empty
                )
            )
        );

    /// <summary>One lucky fold makes no leader: a candidate needs at least half as many folds as the furthest has.</summary>
    public Task<List<SearchStatus.Types.Leader>> LeadersAsync(string search) =>
        database.ReadAsync(context =>
            context.QueryAsync(
                $"""
                WITH means AS (
                    SELECT t.label, t.length_name, o.stop, avg({CurveSql.Score}) AS score, count(*) AS folds
                    FROM searches s JOIN trials t ON t.search_id = s.id
                    JOIN outcomes o ON o.trial_id = t.id
                    JOIN epochs e ON e.trial_id = o.trial_id AND e.epoch = o.kept_epoch
                    WHERE s.id = {search} AND t.role = 'selection' AND NOT t.permuted
                    GROUP BY t.label, t.length_name, o.stop)
                SELECT label, length_name, stop, score, folds FROM means
                WHERE 2 * folds >= (SELECT max(folds) FROM means)
                ORDER BY score DESC, label, stop LIMIT {MaxLeaders}
                """,
                row => new SearchStatus.Types.Leader
                {
                    Candidate = row.TextOrNull(1) is { } length
                        ? $"{row.GetString(0)} {length}={row.GetInt32(2)}".Trim()
                        : row.GetString(0),
                    Validation = row.GetDouble(3),
                    Folds = row.GetInt32(4),
                }
            )
        );

    private static SearchStatus Summarise(SearchRow search, Dictionary<string, Tally> states)
    {
        var (finished, running, failed) = (Of("finished"), Of("running"), Of("failed"));
        var trials = states.Values.Sum(tally => tally.Trials);
        var expected = search.State == "finished" ? trials : Math.Max(trials, search.ExpectedTrials);

        // Stages that are not planned yet are taken to cost what the planned ones do.
        var total = states.Values.Sum(tally => tally.Cost) * expected / Math.Max(trials, 1);
        var done = finished.Cost + failed.Cost + running.CostReached;
        var status = new SearchStatus
        {
            Search = search.Id,
            Name = search.Name,
            State = search.State,
            Error = search.Error ?? string.Empty,
            Metric = search.Metric,
            Leaky = search.Leaky,
            Priority = search.Priority,
            Submitted = Time(search.SubmittedAt),
            Ended = search.EndedAt is { } ended ? Time(ended) : null,
            Progress =
                search.State == "finished" ? 1
                : total > 0 ? Math.Clamp(done / total, 0, 1)
                : 0,
            Counts = new()
            {
                Candidates = search.Candidates,
                Trials = trials,
                ExpectedTrials = expected,
                Queued = Of("queued").Trials,
                Running = running.Trials,
                Finished = finished.Trials,
                Failed = failed.Trials,
                Reused = finished.Reused,
                Epochs = finished.Epochs,
            },
        };
        if (running.Trials > 0 && finished.OwnCost + running.CostReached is > 0 and var trained)
        {
            var secondsPerCost = (finished.Milliseconds + running.Milliseconds) / 1000.0 / trained;
            status.SecondsLeft = Math.Max(total - done, 0) * secondsPerCost / running.Trials;
        }

        return status;

        Tally Of(string state) => states.GetValueOrDefault(state);
    }

    private static Timestamp Time(long milliseconds) =>
        Timestamp.FromDateTimeOffset(DateTimeOffset.FromUnixTimeMilliseconds(milliseconds));

    private readonly record struct Tally(
        long Trials,
        long Reused,
        long Epochs,
        double Cost,
        double OwnCost,
        double CostReached,
        long Milliseconds
    );
}
