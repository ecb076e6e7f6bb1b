using EegSearch.Coordinator.Store.Queries;
using EegSearch.Protos;

namespace EegSearch.Coordinator.Store;

/// <summary>Folds are stored once for all the trials that share them, and never change.</summary>
internal sealed class FoldStore(Database database) : IDisposable
{
    private const long MaxCachedSegments = 20_000_000;

    private readonly BoundedCache<(string Dataset, string Key, string Search), Fold> _folds = new(
        MaxCachedSegments,
        fold =>
            100L
            + (fold.Train?.Segments.Count ?? 0)
            + (fold.Validation?.Segments.Count ?? 0)
            + (fold.Test?.Segments.Count ?? 0)
    );

    public static async Task<Fold> ReadAsync(
        StoreConnection connection,
        string search,
        string dataset,
        string key
    )
    {
        var parts = await connection.ScalarAsync<byte[]>(
            $"SELECT parts FROM folds WHERE search_id = {search} AND dataset = {dataset} AND key = {key}"
        );
        return Fold.Parser.ParseFrom(
            parts ?? throw new NotFoundException($"The search {search} was deleted.")
        );
    }

    public ValueTask<Fold> GetAsync(
        string search,
        string dataset,
        string key,
        CancellationToken cancellation
    ) =>
        _folds.GetAsync((dataset, key, search), () =>
            database.ReadAsync(connection => ReadAsync(connection, search, dataset, key), cancellation)
        );

    public void Dispose() => _folds.Dispose();
}
