using System.Data.Common;
using EegSearch.Protos;
using EegSearch.Shared.Parameters;
using Google.Protobuf;

namespace EegSearch.Coordinator.Store;

/// <summary>Stores results and ends their attempts, in two round trips however many there are.</summary>
internal static class Completions
{
    /// <summary>Says of each request whether its attempt is the one that finished the trial, now or before.</summary>
    public static async Task<IReadOnlyList<bool>> StoreAsync(
        StoreContext context,
        IReadOnlyList<CompleteRequest> requests
    )
    {
        foreach (var blob in requests.SelectMany(request => new[] { request.Model, request.Checkpoint }))
        {
            await BlobStore.RequireAsync(context, blob);
        }

        // Holding one trial while waiting for another could deadlock with a cancellation, so a batch gives way instead.
        var finished = await context.QueryAllAsync(
            [
                .. requests.Count > 1 ? context.GiveWayToLocks : [],
                .. requests.Select((each, at) => Finish(context, each, at)),
            ],
            ReadFinished
        );
        foreach (var trial in finished)
        {
            await CheckAsync(context, trial, requests[trial.Position].Result);
        }

        await context.ExecuteAllAsync(
            finished.SelectMany(trial => Record(context, trial, requests[trial.Position]))
        );
        var accepted = new bool[requests.Count];
        foreach (var (position, request) in requests.Index())
        {
            accepted[position] =
                finished.Exists(trial => trial.Position == position)
                || await context.AnyAsync(
                    $"SELECT 1 FROM attempts WHERE id = {request.Attempt.Id} AND ending = 'finished'"
                );
        }

        return accepted;
    }

    private static Sql Finish(StoreContext context, CompleteRequest request, int position)
    {
        var (attempt, result) = (request.Attempt, request.Result);
        var reached = result.Curve.LastOrDefault()?.Epoch ?? 0;
        return $"""
            UPDATE trials SET state = 'finished', attempt = NULL, error = NULL, reached = {reached},
                diverged_at = {result.DivergedAt}, predictions = {result.Test?.ToByteArray()},
                model = nullif({request.Model}, ''),
                checkpoint = nullif({request.Checkpoint}, ''), checkpoint_epoch = {reached},
                milliseconds = {context.Now} - (SELECT started_at FROM attempts WHERE id = {attempt.Id})
            WHERE {TrialQueue.Current(attempt)}
            RETURNING {position}, id, settings, stops, role, search_id, dataset, fold_key
            """;
    }

    private static async Task CheckAsync(StoreContext context, FinishedTrial trial, TrialResult result)
    {
        var fold =
            trial.Role == "test"
                ? await FoldStore.ReadAsync(context, trial.Search, trial.Dataset, trial.FoldKey)
                : null;
        ResultCheck.Require(result, trial.Settings, trial.Stops, trial.Role == "selection", fold?.Test);
    }

    private static IEnumerable<Sql> Record(
        StoreContext context,
        FinishedTrial trial,
        CompleteRequest request
    ) =>
        [
            $"UPDATE attempts SET ended_at = {context.Now}, ending = 'finished' WHERE id = {request.Attempt.Id}",
            $"DELETE FROM epochs WHERE trial_id = {trial.Id}",
            .. CurveSql.InsertResult(trial.Id, trial.Settings, trial.Stops, request.Result),
        ];

    private static FinishedTrial ReadFinished(DbDataReader row) =>
        new(
            row.GetInt32(0),
            row.GetInt64(1),
            Settings.FromJson(row.GetString(2)),
            CurveSql.ParseStops(row.GetString(3)),
            row.GetString(4),
            row.GetString(5),
            row.GetString(6),
            row.GetString(7)
        );

    private sealed record FinishedTrial(
        int Position,
        long Id,
        Settings Settings,
        int[] Stops,
        string Role,
        string Search,
        string Dataset,
        string FoldKey
    );
}
