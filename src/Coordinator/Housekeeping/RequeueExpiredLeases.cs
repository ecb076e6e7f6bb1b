using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Telemetry;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Quartz;

namespace EegSearch.Coordinator.Housekeeping;

/// <summary>Queues trials again whose workers have stopped renewing their leases.</summary>
[DisallowConcurrentExecution]
internal sealed class RequeueExpiredLeases(
    Database database,
    FailureStore failures,
    FailureNotifier notifier,
    LeaseGracePeriod grace,
    CoordinatorMetrics metrics,
    ILogger<RequeueExpiredLeases> logger
) : HousekeepingJob(logger)
{
    protected override async Task RunAsync(CancellationToken cancellation)
    {
        var expired = await failures.ExpiredAsync(cancellation);
        if (expired.Count > 0)
        {
            // No lease can be renewed while the database is read-only, so that too starts the grace period again.
            await database.RequireWritableAsync(cancellation);
        }

        foreach (var attempt in grace.IsOver ? expired : [])
        {
            if (await failures.ExpireAsync(attempt, cancellation) is { } failure)
            {
                metrics.LeaseExpired();
                notifier.Notify(failure);
            }
        }
    }

    protected override void OnOutage() => grace.Restart();
}

/// <summary>
/// No lease can be renewed while a coordinator or its database is down. So after a start or an outage,
/// workers get half a lease to renew before any lease is expired.
/// </summary>
internal sealed class LeaseGracePeriod(IOptions<CoordinatorOptions> options, TimeProvider time)
{
    private long _since = time.GetTimestamp();

    public bool IsOver => time.GetElapsedTime(Volatile.Read(ref _since)) > options.Value.Lease / 2;

    public void Restart() => Volatile.Write(ref _since, time.GetTimestamp());
}
