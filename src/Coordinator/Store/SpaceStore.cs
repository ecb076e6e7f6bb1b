using EegSearch.Coordinator.Store.Queries;

namespace EegSearch.Coordinator.Store;

/// <summary>Measures the space that searches take, and frees it.</summary>
internal sealed class SpaceStore(Database database)
{
    // About what a row and its index entries take, apart from the columns that are measured.
    private const int BytesPerTrial = 800;
    private const int BytesPerEpoch = 100;

    /// <summary>About how many bytes a search takes. A blob counts for every search that shares it.</summary>
    public Task<long> SizeAsync(string search, CancellationToken cancellation) =>
        database.ScalarAsync<long>(
            $"""
            SELECT CAST(
                (SELECT coalesce(sum(size), 0) FROM blobs WHERE hash IN ({BlobsOf(search)}))
              + (SELECT coalesce(sum(length(parts)), 0) FROM folds WHERE search_id = {search})
              + (SELECT coalesce(sum(length(record)), 0) FROM units WHERE search_id = {search})
              + (SELECT coalesce(sum({BytesPerTrial} + length(settings) + coalesce(length(predictions), 0)
                                     + CASE length_name WHEN 'epochs' THEN reached ELSE 1 END * {BytesPerEpoch}), 0)
                 FROM trials WHERE search_id = {search}) AS BIGINT)
            """,
            cancellation
        );

    /// <summary>
    /// The searches that ended longer ago than this and are not training a refit, newest first. A null owner
    /// means anyone's.
    /// </summary>
    public Task<List<string>> OlderThanAsync(TimeSpan age, string? owner, CancellationToken cancellation) =>
        database.ColumnAsync<string>(
            $"SELECT id FROM searches WHERE {EndedBefore(age)} AND owner = coalesce({owner}, owner) ORDER BY submitted_at DESC",
            cancellation
        );

    /// <summary>
    /// Deletes a search, and marks its blobs as old, so that the next collection removes those that nothing
    /// else names. With an age, returns false if the search is no longer that old because someone has started
    /// it again.
    /// </summary>
    public Task<bool> DeleteAsync(string search, TimeSpan? olderThan, CancellationToken cancellation) =>
        database.WriteAsync(
            async connection =>
            {
                var condition = olderThan is { } age ? EndedBefore(age) : (Sql)$"TRUE";
                if (
                    await connection.ExecuteAsync(
                        $"UPDATE searches SET state = state WHERE id = {search} AND {condition}"
                    ) == 0
                )
                {
                    return false;
                }

                await connection.ExecuteAllAsync([
                    $"UPDATE blobs SET touched_at = 0 WHERE hash IN ({BlobsOf(search)})",
                    $"DELETE FROM searches WHERE id = {search}",
                ]);
                return true;
            },
            cancellation
        );

    /// <summary>
    /// Lets go of the checkpoints of searches that finished longer ago than this. Failed and cancelled
    /// searches keep theirs, since a retry resumes from them.
    /// </summary>
    public Task DropCheckpointsAsync(TimeSpan age, CancellationToken cancellation) =>
        database.ExecuteAsync(
            $"""
            UPDATE trials SET checkpoint = NULL, checkpoint_epoch = 0,
                              inherited_epochs = CASE state WHEN 'finished' THEN inherited_epochs ELSE 0 END
            WHERE checkpoint IS NOT NULL
              AND search_id IN (SELECT id FROM searches WHERE state = 'finished' AND {EndedBefore(age)})
            """,
            cancellation
        );

    private static Sql BlobsOf(string search) =>
        $"""
            SELECT hash FROM search_datasets WHERE search_id = {search}
            UNION SELECT hash FROM search_modules WHERE search_id = {search}
            UNION SELECT model FROM trials WHERE search_id = {search} AND model IS NOT NULL
            UNION SELECT checkpoint FROM trials WHERE search_id = {search} AND checkpoint IS NOT NULL
            """;

    private Sql EndedBefore(TimeSpan age) =>
        $"NOT serving AND ended_at <= {database.Now} - {(long)age.TotalMilliseconds}";
}
