using EegSearch.Coordinator.Store;
using Microsoft.Extensions.Logging;
using Quartz;

namespace EegSearch.Coordinator.Housekeeping;

/// <summary>Frees superseded checkpoints, the blobs of deleted searches, and broken uploads.</summary>
[DisallowConcurrentExecution]
internal sealed class CollectBlobs(BlobStore blobs, ILogger<CollectBlobs> logger) : HousekeepingJob(logger)
{
    // Long enough for a client to upload its other datasets before it submits the search that names this one.
    private static readonly TimeSpan _grace = TimeSpan.FromHours(1);

    protected override Task RunAsync() => blobs.CollectAsync(_grace);
}
