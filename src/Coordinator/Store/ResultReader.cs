using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Results;
using EegSearch.Protos;

namespace EegSearch.Coordinator.Store;

/// <summary>A test or refit trial's model, or why there is none. Both are null while it trains.</summary>
internal sealed record ModelState(string? Blob, string? Error);

/// <summary>Reads what trials have left: predictions, curves and models.</summary>
internal sealed class ResultReader(Database database)
{
    private const int TrialsAtOnce = 256;

    public async Task<Dictionary<string, TestRecord>> TestsAsync(string search)
    {
        var tests = await database.ReadAsync(context =>
            context.QueryAsync(
                $"""
                SELECT t.key, f.parts, t.predictions, t.model, (SELECT coalesce(avg(seconds), 0) FROM epochs WHERE trial_id = t.id)
                FROM trials t JOIN folds f ON f.search_id = t.search_id AND f.dataset = t.dataset AND f.key = t.fold_key
                WHERE t.search_id = {search} AND t.predictions IS NOT NULL
                """,
                row =>
                    (
                        row.GetString(0),
                        new TestRecord(
                            Fold.Parser.ParseFrom(row.Bytes(1)).Test,
                            Predictions.Parser.ParseFrom(row.Bytes(2)),
                            row.GetDouble(4),
                            row.TextOrNull(3)
                        )
                    )
            )
        );
        return tests.ToDictionary();
    }

    /// <summary>
    /// The stored epochs of these trials, or of all. They are read in batches, so no query stays open for a slow reader.
    /// </summary>
    public async IAsyncEnumerable<EpochRecord> EpochsAsync(string search, IEnumerable<string>? trials = null)
    {
        trials ??= await database.ReadAsync(context =>
            context.QueryAsync(
                $"SELECT key FROM trials WHERE search_id = {search} AND role <> 'refit'",
                row => row.GetString(0)
            )
        );
        foreach (var keys in trials.Distinct().Order(StringComparer.Ordinal).Chunk(TrialsAtOnce))
        {
            var epochs = await database.ReadAsync(context =>
                context.QueryAsync(
                    $"""
                    SELECT t.key, {CurveSql.EpochColumns} FROM trials t JOIN epochs e ON e.trial_id = t.id
                    WHERE t.search_id = {search} AND t.key IN ({Sql.List(keys)}) ORDER BY t.key, e.epoch
                    """,
                    row => new EpochRecord(row.GetString(0), CurveSql.ReadEpoch(row, 1))
                )
            );
            foreach (var epoch in epochs)
            {
                yield return epoch;
            }
        }
    }

    public async Task<Dictionary<string, ModelState>> ModelsAsync(string search)
    {
        var models = await database.ReadAsync(context =>
            context.QueryAsync(
                $"SELECT key, state, model, error FROM trials WHERE search_id = {search} AND keep_model",
                row =>
                    (
                        row.GetString(0),
                        new ModelState(
                            row.TextOrNull(2),
                            row.GetString(1) switch
                            {
                                "finished" when row.IsDBNull(2) => "Its training diverged.",
                                "failed" or "cancelled" =>
                                    $"Its training failed; 'eegsearch retry' allows another go. {row.TextOrNull(3)}",
                                _ => null,
                            }
                        )
                    )
            )
        );
        return models.ToDictionary();
    }

    /// <summary>Queues the refits that are not there yet, and has the ended search served until they are done.</summary>
    public Task QueueRefitsAsync(string search, IReadOnlyList<PlannedTrial> refits, bool reuse) =>
        database.WriteAsync(async context =>
        {
            await context.ExecuteAsync(
                $"UPDATE searches SET serving = TRUE WHERE id = {search} AND ended_at IS NOT NULL"
            );
            return await TrialPlanting.AddAsync(context, search, refits, reuse);
        });
}
