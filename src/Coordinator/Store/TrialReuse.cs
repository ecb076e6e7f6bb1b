using EegSearch.Coordinator.Protocols;
using EegSearch.Protos;
using EegSearch.Shared.Models;

namespace EegSearch.Coordinator.Store;

/// <summary>
/// Finishes new trials from what other searches have trained. Results are copied, so deleting those does no harm.
/// </summary>
internal static class TrialReuse
{
    public static async Task ApplyAsync(
        StoreContext context,
        string search,
        IReadOnlyList<PlannedTrial> trials,
        Dictionary<string, long> ids
    )
    {
        var donors = (
            await context.QueryAsync(
                $"""
                SELECT id, key, run_key, stops, diverged_at, predictions, model FROM trials
                WHERE state = 'finished' AND run_key IN ({Sql.List(
                    trials.Select(trial => trial.RunKey).Distinct()
                )})
                  AND search_id <> {search}
                ORDER BY id
                """,
                row => new Donor(
                    row.GetInt64(0),
                    row.GetString(1),
                    row.GetString(2),
                    CurveSql.ParseStops(row.GetString(3)),
                    row.GetInt32(4),
                    row.IsDBNull(5) ? null : row.Bytes(5),
                    row.TextOrNull(6)
                )
            )
        ).ToLookup(donor => donor.RunKey);
        foreach (var trial in trials)
        {
            if (donors[trial.RunKey].FirstOrDefault(donor => Covers(donor, trial)) is { } donor)
            {
                await CopyAsync(context, donor, trial, ids[trial.Key]);
            }
        }
    }

    // A selection needs only the curve, and a network's curve holds every shorter one.
    private static bool Covers(Donor donor, PlannedTrial trial) =>
        donor.Key == trial.Key
        || (
            trial.Role == TrialRole.Selection
            && (
                ModelCatalog.Of(trial.Settings).IsNetwork
                    ? donor.Stops[^1] >= trial.Stops[^1]
                    : trial.Stops.All(donor.Stops.Contains)
            )
        );

    private static async Task CopyAsync(StoreContext context, Donor donor, PlannedTrial trial, long id)
    {
        var length = trial.Stops[^1];
        var curve = await context.QueryAsync(
            $"SELECT {CurveSql.EpochColumns} FROM epochs e WHERE trial_id = {donor.Id} AND epoch <= {length} ORDER BY epoch",
            row => CurveSql.ReadEpoch(row, 0)
        );
        var result = new TrialResult
        {
            Curve = { curve },
            DivergedAt = donor.DivergedAt <= length ? donor.DivergedAt : 0,
        };
        if (curve.Count == 0 && result.DivergedAt == 0)
        {
            // The donor's search was deleted a moment ago.
            return;
        }

        var whole = donor.Key == trial.Key;
        await context.ExecuteAllAsync([
            $"""
            UPDATE trials SET state = 'finished', reused = TRUE, checkpoint = NULL, reached = {curve.LastOrDefault()?.Epoch
                ?? 0},
                diverged_at = {result.DivergedAt}, predictions = {(whole ? donor.Predictions : null)},
                model = {(whole ? donor.Model : null)}
            WHERE id = {id}
            """,
            .. CurveSql.InsertResult(id, trial.Settings, trial.Stops, result),
        ]);
    }

    private sealed record Donor(
        long Id,
        string Key,
        string RunKey,
        int[] Stops,
        int DivergedAt,
        byte[]? Predictions,
        string? Model
    );
}
