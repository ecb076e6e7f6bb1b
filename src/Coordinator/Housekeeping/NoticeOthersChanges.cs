using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using Microsoft.Extensions.Logging;
using Quartz;

namespace EegSearch.Coordinator.Housekeeping;

/// <summary>Has one idle worker and the planner look again, for what other coordinators did or left half done.</summary>
[DisallowConcurrentExecution]
internal sealed class NoticeOthersChanges(
    Signals signals,
    SearchStore searches,
    ILogger<NoticeOthersChanges> logger
) : HousekeepingJob(logger)
{
    protected override Task RunAsync()
    {
        signals.TrialQueued.Ring();
        signals.TrialEnded.Ring();
        return searches.RestAsync();
    }
}
