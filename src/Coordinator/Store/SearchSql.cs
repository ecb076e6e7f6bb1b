namespace EegSearch.Coordinator.Store;

/// <summary>
/// Steps that several transactions on a search share. Locks are always taken search first, then trials, then attempts.
/// </summary>
internal static class SearchSql
{
    /// <summary>Locks the search against planning and ending, unless it has already ended.</summary>
    public static async Task<bool> LockUnendedAsync(StoreContext context, string search) =>
        await context.ExecuteAsync(
            $"UPDATE searches SET state = state WHERE id = {search} AND ended_at IS NULL"
        ) > 0;

    /// <summary>
    /// Ends a locked search and whatever of it is still queued or running. Only a finished one gives up its checkpoints.
    /// </summary>
    public static Task EndAsync(StoreContext context, string search, string state, string? error) =>
        context.ExecuteAllAsync([
            $"UPDATE searches SET state = {state}, error = {error}, serving = FALSE, ended_at = {context.Now} WHERE id = {search}",
            $"UPDATE trials SET state = 'cancelled', attempt = NULL WHERE search_id = {search} AND state IN ('queued', 'running')",
            $"UPDATE attempts SET ended_at = {context.Now}, ending = 'cancelled' WHERE search_id = {search} AND ended_at IS NULL",
            .. state == "finished" ? [DropCheckpoints(search)] : Array.Empty<Sql>(),
        ]);

    private static Sql DropCheckpoints(string search) =>
        $"""
            UPDATE trials SET checkpoint = NULL, checkpoint_epoch = 0,
                inherited_epochs = CASE state WHEN 'finished' THEN inherited_epochs ELSE 0 END
            WHERE search_id = {search} AND checkpoint IS NOT NULL
            """;
}
