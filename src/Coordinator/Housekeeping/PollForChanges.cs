using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using Microsoft.Extensions.Logging;
using Quartz;

namespace EegSearch.Coordinator.Housekeeping;

/// <summary>
/// Wakes one idle worker and the planner, so that they notice changes made by other coordinators. Also stops
/// serving ended searches that have no trials left.
/// </summary>
[DisallowConcurrentExecution]
internal sealed class PollForChanges(
    SchedulerEvents events,
    SearchStore searches,
    ILogger<PollForChanges> logger
) : HousekeepingJob(logger)
{
    protected override Task RunAsync(CancellationToken cancellation)
    {
        events.TrialQueued.Set();
        events.TrialEnded.Set();
        return searches.StopServingIdleAsync(cancellation);
    }
}
