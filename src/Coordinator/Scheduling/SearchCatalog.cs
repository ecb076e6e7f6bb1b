using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Store.Schema;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Scheduling;

/// <summary>
/// What never changes about a search. It is planned only when needed, since a finished one can be read without.
/// </summary>
internal sealed class SearchDefinition(
    SearchSource source,
    SearchSpec spec,
    IReadOnlyList<SearchDataset> datasets
)
{
    private readonly Lazy<SearchPlan> _plan = new(() => SearchPlan.Create(spec, datasets));

    public SearchSource Source => source;

    public SearchSpec Spec => spec;

    public IReadOnlyList<SearchDataset> Datasets => datasets;

    public SearchPlan Plan => _plan.Value;
}

/// <summary>Rebuilds the definitions of stored searches, and keeps the recent ones.</summary>
internal sealed class SearchCatalog(SearchStore searches, BlobStore blobs) : IDisposable
{
    private const int MaxCached = 64;

    private readonly BoundedCache<string, SearchDefinition> _definitions = new(MaxCached, _ => 1);

    public void Remember(string search, SearchDefinition definition) => _definitions.Set(search, definition);

    public ValueTask<SearchDefinition> GetAsync(string search) =>
        _definitions.GetAsync(search, async () => await LoadAsync(await searches.GetAsync(search)));

    public async Task<SearchDataset> ReadDatasetAsync(string name, StoredBlob blob) =>
        new(
            name,
            blob.Hash,
            await DatasetFormat.ReadTableAsync($"dataset '{name}'", blob.Size, (offset, count) =>
                blobs.ReadRangeAsync(blob, offset, count)
            )
        );

    public void Dispose() => _definitions.Dispose();

    private async Task<SearchDefinition> LoadAsync(SearchRow search)
    {
        var source = new SearchSource(search.FileName, search.Source, StoredJson.ReadTexts(search.Overrides));
        var datasets = new List<SearchDataset>();
        foreach (var (name, hash) in await searches.DatasetsAsync(search.Id))
        {
            var blob = await blobs.FindAsync(hash)
                ?? throw new NotFoundException($"The search {search.Id} was deleted.");
            datasets.Add(await ReadDatasetAsync(name, blob));
        }

        return new SearchDefinition(source, SearchFile.Parse(source), datasets);
    }
}
