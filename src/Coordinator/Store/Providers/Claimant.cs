namespace EegSearch.Coordinator.Store.Providers;

/// <summary>A worker that asks for a trial.</summary>
/// <param name="Worker">Its name.</param>
/// <param name="Capabilities">What it can train, separated by spaces.</param>
/// <param name="CachedDatasets">The hashes of the datasets that it has.</param>
/// <param name="OnlySearch">The one search that it serves, if any.</param>
/// <param name="Lease">How long it may hold the trial without a heartbeat.</param>
/// <param name="PlanVersion">The version of the coordinator that it asks.</param>
internal sealed record Claimant(
    string Worker,
    string Capabilities,
    IReadOnlyList<string> CachedDatasets,
    string? OnlySearch,
    TimeSpan Lease,
    int PlanVersion
)
{
    /// <summary>The name of its token, or empty for the shared worker token.</summary>
    public string Holder { get; init; } = string.Empty;

    public long LeaseMilliseconds => (long)Lease.TotalMilliseconds;
}
