namespace EegSearch.Coordinator.Store.Providers;

/// <summary>A worker that asks for a trial.</summary>
internal sealed record Claimant(
    string Worker,
    IReadOnlyList<string> CachedDatasets,
    string? OnlySearch,
    TimeSpan Lease
)
{
    public long LeaseMilliseconds => (long)Lease.TotalMilliseconds;
}
