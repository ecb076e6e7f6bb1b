using EegSearch.Coordinator.Store;
using Microsoft.Extensions.Logging;
using Quartz;

namespace EegSearch.Coordinator.Housekeeping;

/// <summary>Frees old checkpoints, the blobs of deleted searches, and broken uploads.</summary>
[DisallowConcurrentExecution]
internal sealed class CollectBlobs(BlobStore blobs, SpaceStore space, ILogger<CollectBlobs> logger)
    : HousekeepingJob(logger)
{
    // Long enough to read a search's results after a weekend, and to submit it again with more epochs.
    private static readonly TimeSpan _checkpointsKept = TimeSpan.FromDays(3);

    protected override async Task RunAsync(CancellationToken cancellation)
    {
        await space.DropCheckpointsAsync(_checkpointsKept, cancellation);
        await blobs.CollectAsync(BlobStore.Grace, cancellation);
    }
}
