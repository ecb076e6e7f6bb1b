using EegSearch.Coordinator.Protocols;
using EegSearch.Shared;

namespace EegSearch.Coordinator.Store;

internal sealed record DueUnit(string Search, int Number, int Revision, bool Reuse, int NumericsVersion);

/// <summary>
/// Where each selection unit stands. A unit watches only the one of its trials that should end last, so a finishing
/// trial touches no row but its own, and a unit is looked at a few times a stage, however many trials that has.
/// </summary>
internal sealed class UnitStore(Database database)
{
    private const int MaxDue = 200;

    public Task<List<DueUnit>> DueAsync(string? onlySearch) =>
        database.ReadAsync(context =>
            context.QueryAsync(
                $"""
                SELECT u.search_id, u.number, u.revision, s.reuse, s.numerics_version
                FROM searches s JOIN units u ON u.search_id = s.id AND NOT u.done
                WHERE s.ended_at IS NULL AND s.numerics_version <= {Numerics.Version} AND s.id = coalesce({onlySearch}, s.id)
                  AND (s.numerics_version < {Numerics.Version}
                       OR coalesce((SELECT t.state FROM trials t WHERE t.id = u.waiting_on), '') NOT IN ('queued', 'running'))
                ORDER BY u.number LIMIT {MaxDue}
                """,
                row => new DueUnit(
                    row.GetString(0),
                    row.GetInt32(1),
                    row.GetInt32(2),
                    row.GetBoolean(3),
                    row.GetInt32(4)
                )
            )
        );

    /// <summary>Moves the watch to another trial of the unit that has not ended. False where there is none.</summary>
    public async Task<bool> KeepWaitingAsync(DueUnit unit)
    {
        if (await database.ReadAsync(context => context.NumberAsync(LastToEnd(unit))) is not { } trial)
        {
            return false;
        }

        await database.ExecuteAsync(_ => $"UPDATE units SET waiting_on = {trial} WHERE {Unchanged(unit)}");
        return true;
    }

    /// <summary>The outcomes of the unit's trials that have ended, by key.</summary>
    public async Task<Dictionary<string, TrialOutcome>> OutcomesAsync(string search, int unit)
    {
        var rows = await database.ReadAsync(context =>
            context.QueryAsync(
                $"""
                SELECT t.key, t.state, o.stop, o.kept_epoch, {CurveSql.ScoreColumns}
                FROM unit_trials l JOIN trials t ON t.id = l.trial_id
                LEFT JOIN outcomes o ON o.trial_id = t.id
                LEFT JOIN epochs e ON e.trial_id = o.trial_id AND e.epoch = o.kept_epoch
                WHERE l.search_id = {search} AND l.unit = {unit} AND t.state IN ('finished', 'failed')
                """,
                row =>
                    (
                        Key: row.GetString(0),
                        Failed: row.GetString(1) == "failed",
                        Stop: row.LongOrNull(2),
                        Outcome: row.IsDBNull(2)
                            ? null
                            : new StopOutcome(row.GetInt32(3), CurveSql.ReadScores(row, 4))
                    )
            )
        );
        return rows.GroupBy(row => row.Key)
            .ToDictionary(
                trial => trial.Key,
                trial => new TrialOutcome(
                    trial.First().Failed,
                    trial
                        .Where(row => row.Stop is not null)
                        .ToDictionary(row => (int)row.Stop!, row => row.Outcome!)
                )
            );
    }

    /// <summary>Adds the unit's next stage, unless the search has ended or another coordinator got there first.</summary>
    public Task<bool> StartStageAsync(DueUnit unit, IReadOnlyList<PlannedTrial> trials) =>
        ChangeAsync(unit, async context =>
        {
            var ids = await TrialPlanting.AddAsync(context, unit.Search, trials, unit.Reuse);
            await context.ExecuteAllAsync([
                .. SqlExtensions.Inserts(
                    $"unit_trials (search_id, unit, trial_id)",
                    ids.Select(id => (Sql)$"({unit.Search}, {unit.Number}, {id})")
                ),
                $"UPDATE units SET waiting_on = ({LastToEnd(unit)}) WHERE search_id = {unit.Search} AND number = {unit.Number}",
            ]);
            return true;
        });

    /// <summary>
    /// Stores the unit's conclusion. The last unit ends the search in the same transaction, and then this is true.
    /// </summary>
    public Task<bool> FinishAsync(DueUnit unit, UnitRecord record)
    {
        var json = StoredJson.Write(record);
        return ChangeAsync(unit, async context =>
        {
            await context.ExecuteAsync(
                $"""
                UPDATE units SET done = TRUE, waiting_on = NULL, record = {json}, has_winner = {record.Selected
                    is not null}
                WHERE search_id = {unit.Search} AND number = {unit.Number}
                """
            );
            if (await context.AnyAsync($"SELECT 1 FROM units WHERE search_id = {unit.Search} AND NOT done"))
            {
                return false;
            }

            var error = await WhatWentWrongAsync(context, unit.Search);
            await SearchSql.EndAsync(context, unit.Search, error is null ? "finished" : "failed", error);
            return true;
        });
    }

    /// <summary>Each unit's record, in order; null for one that is not done.</summary>
    public async Task<List<UnitRecord?>> RecordsAsync(string search) =>
        await database.ReadAsync(context =>
            context.QueryAsync($"SELECT record FROM units WHERE search_id = {search} ORDER BY number", row =>
                row.TextOrNull(0) is { } json ? StoredJson.ReadUnit(json) : null
            )
        );

    private static Sql Unchanged(DueUnit unit) =>
        $"search_id = {unit.Search} AND number = {unit.Number} AND revision = {unit.Revision}";

    private static Sql LastToEnd(DueUnit unit) =>
        $"""
            SELECT t.id FROM unit_trials l JOIN trials t ON t.id = l.trial_id
            WHERE l.search_id = {unit.Search} AND l.unit = {unit.Number} AND t.state IN ('queued', 'running')
            ORDER BY t.state = 'queued' DESC, t.rank, t.id DESC LIMIT 1
            """;

    // Failed candidates alone do not fail a search. It fails when they, or divergence, leave it without its answer.
    private static async Task<string?> WhatWentWrongAsync(StoreContext context, string search)
    {
        var failure = await context.FirstAsync(
            $"""
            SELECT error FROM trials WHERE search_id = {search} AND state = 'failed'
              AND (role = 'test' OR EXISTS (SELECT 1 FROM units WHERE search_id = {search} AND NOT has_winner))
            ORDER BY id LIMIT 1
            """,
            row => row.GetString(0)
        );
        if (failure is not null)
        {
            return $"Trials that the result needs have failed. Mend the cause, then use 'eegsearch retry'. {failure}";
        }

        return await context.AnyAsync(
            $"SELECT 1 FROM trials WHERE search_id = {search} AND NOT permuted AND predictions IS NOT NULL"
        )
            ? null
            : "Every candidate diverged: its loss stopped being finite. Try a lower learning_rate, or scale the input.";
    }

    private Task<bool> ChangeAsync(DueUnit unit, Func<StoreContext, Task<bool>> change) =>
        database.WriteAsync(async context =>
            await SearchSql.LockUnendedAsync(context, unit.Search)
            && await context.ExecuteAsync($"UPDATE units SET revision = revision + 1 WHERE {Unchanged(unit)}")
                > 0
            && await change(context)
        );
}
