using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Results;
using EegSearch.Coordinator.Store;
using EegSearch.Shared.Input;

namespace EegSearch.Coordinator.Scheduling;

/// <summary>Gathers all that the store knows of a search.</summary>
internal sealed class RecordLoader(
    SearchStore searches,
    UnitStore units,
    StatusReader statuses,
    ResultReader results,
    SearchCatalog catalog
)
{
    private const int MaxFailures = 1000;

    // The search is read first and its tests last, so one that ends meanwhile is shown as unfinished, never as whole with gaps.
    public async Task<SearchRecord> LoadAsync(string id)
    {
        var search = await searches.GetAsync(id);
        var definition = await catalog.GetAsync(id);
        var counts = (await statuses.SummaryAsync(search)).Counts;
        return new SearchRecord
        {
            Id = id,
            State = Names.Find<SearchState>(search.State)!.Value,
            Error = search.Error,
            Source = definition.Source,
            Spec = definition.Spec,
            Datasets = definition.Datasets,
            Warnings = StoredJson.ReadTexts(search.Warnings),
            Counts = new SearchCounts(
                counts.Candidates,
                counts.Trials,
                counts.Reused,
                counts.Failed,
                counts.Epochs,
                counts.Finished,
                counts.Running,
                counts.Queued
            ),
            Units = await UnitsAsync(id, definition),
            Tests = await results.TestsAsync(id),
            Failures = counts.Failed > 0 ? await statuses.FailuresAsync(id, MaxFailures) : [],
            Submitted = DateTimeOffset.FromUnixTimeMilliseconds(search.SubmittedAt),
            Ended = search.EndedAt is { } ended ? DateTimeOffset.FromUnixTimeMilliseconds(ended) : null,
            Release = search.Release,
            NumericsVersion = search.NumericsVersion,
        };
    }

    public async Task<List<UnitRecord>> UnitsAsync(string search, SearchDefinition definition)
    {
        var records = new List<UnitRecord>();
        foreach (var (number, stored) in (await units.RecordsAsync(search)).Index())
        {
            records.Add(
                stored
                    ?? definition.Plan.Units[number].Advance(await units.OutcomesAsync(search, number)).Record
            );
        }

        return records;
    }
}
