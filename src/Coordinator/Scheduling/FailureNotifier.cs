using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Telemetry;
using Microsoft.Extensions.Logging;

namespace EegSearch.Coordinator.Scheduling;

/// <summary>Tells the log, the metrics, idle workers and the planner that an attempt ended without a result.</summary>
internal sealed partial class FailureNotifier(
    SchedulerEvents events,
    CoordinatorMetrics metrics,
    ILogger<FailureNotifier> logger
)
{
    public void Notify(AttemptFailure failure)
    {
        metrics.AttemptEnded(failure);
        if (failure.TrialFailed)
        {
            LogTrialFailed(failure.Search, failure.Trial, failure.Attempt, failure.Reason);
            events.NotifySearchChanged();
        }
        else
        {
            LogRequeued(failure.Search, failure.Trial, failure.Attempt, failure.Reason);
            events.TrialQueued.Set();
        }
    }

    [LoggerMessage(
        LogLevel.Information,
        "Search {Search} trial {Trial} is queued again: attempt {Attempt} ended as {Ending}"
    )]
    private partial void LogRequeued(string search, long trial, long attempt, AttemptEndReason ending);

    [LoggerMessage(
        LogLevel.Warning,
        "Search {Search} trial {Trial} has failed: its last attempt {Attempt} ended as {Ending}"
    )]
    private partial void LogTrialFailed(string search, long trial, long attempt, AttemptEndReason ending);
}
