using EegSearch.Protos;

namespace EegSearch.Coordinator.Store;

/// <summary>Folds are stored once for all the trials that share them, and never change.</summary>
internal sealed class FoldStore : IDisposable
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
        StoreContext context,
        string search,
        string dataset,
        string key
    ) =>
        await context.FirstAsync(
            $"SELECT parts FROM folds WHERE search_id = {search} AND dataset = {dataset} AND key = {key}",
            row => Fold.Parser.ParseFrom(row.Bytes(0))
        ) ?? throw new NotFoundException($"The search {search} was deleted.");

    public ValueTask<Fold> GetAsync(Database database, string search, string dataset, string key) =>
        _folds.GetAsync((dataset, key, search), () =>
            database.ReadAsync(context => ReadAsync(context, search, dataset, key))
        );

    public void Dispose() => _folds.Dispose();
}
