using EegSearch.Coordinator.Store;
using Microsoft.Extensions.Logging;
using Quartz;

namespace EegSearch.Coordinator.Housekeeping;

/// <summary>Frees superseded checkpoints, the blobs of deleted searches, and broken uploads.</summary>
[DisallowConcurrentExecution]
internal sealed class CollectBlobs(BlobStore blobs, ILogger<CollectBlobs> logger) : HousekeepingJob(logger)
{
    // Long enough for a client to upload all its datasets before it submits the search that refers to them.
    private static readonly TimeSpan _grace = TimeSpan.FromHours(1);

    protected override Task RunAsync(CancellationToken cancellation) =>
        blobs.CollectAsync(_grace, cancellation);
}
