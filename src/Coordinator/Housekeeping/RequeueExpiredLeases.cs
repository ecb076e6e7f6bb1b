using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Telemetry;
using Microsoft.Extensions.Logging;
using Quartz;

namespace EegSearch.Coordinator.Housekeeping;

/// <summary>Takes trials back from workers that have gone quiet. It needs no other worker to be alive.</summary>
[DisallowConcurrentExecution]
internal sealed class RequeueExpiredLeases(
    Setbacks setbacks,
    SetbackAnnouncer announcer,
    LeaseGrace grace,
    CoordinatorMetrics metrics,
    ILogger<RequeueExpiredLeases> logger
) : HousekeepingJob(logger)
{
    protected override async Task RunAsync()
    {
        var expired = await setbacks.ExpiredAsync();
        foreach (var attempt in grace.IsOver ? expired : [])
        {
            if (await setbacks.ExpireAsync(attempt) is { } setback)
            {
                metrics.LeaseExpired();
                announcer.Announce(setback);
            }
        }
    }

    protected override void OnOutage() => grace.Restart();
}

/// <summary>
/// While a coordinator or its database is down no lease can be renewed, so afterwards workers get time to call in.
/// </summary>
internal sealed class LeaseGrace(CoordinatorOptions options, TimeProvider time)
{
    private long _since = time.GetTimestamp();

    public bool IsOver => time.GetElapsedTime(Volatile.Read(ref _since)) > options.Lease / 2;

    public void Restart() => Volatile.Write(ref _since, time.GetTimestamp());
}
