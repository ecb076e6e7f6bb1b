using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Telemetry;
using Microsoft.Extensions.Logging;

namespace EegSearch.Coordinator.Scheduling;

/// <summary>Tells the log, the metrics, idle workers and the planner that an attempt ended without a result.</summary>
internal sealed partial class SetbackAnnouncer(
    Signals signals,
    CoordinatorMetrics metrics,
    ILogger<SetbackAnnouncer> logger
)
{
    public void Announce(Setback setback)
    {
        metrics.AttemptEnded(setback);
        if (setback.GaveUp)
        {
            LogGaveUp(setback.Search, setback.Trial, setback.Attempt, setback.Ending);
            signals.AnnounceSearchChange();
        }
        else
        {
            LogRequeued(setback.Search, setback.Trial, setback.Attempt, setback.Ending);
            signals.TrialQueued.Ring();
        }
    }

    [LoggerMessage(
        LogLevel.Information,
        "Search {Search} trial {Trial} is queued again: attempt {Attempt} ended as {Ending}"
    )]
    private partial void LogRequeued(string search, long trial, long attempt, Ending ending);

    [LoggerMessage(
        LogLevel.Warning,
        "Search {Search} trial {Trial} has failed: its last attempt {Attempt} ended as {Ending}"
    )]
    private partial void LogGaveUp(string search, long trial, long attempt, Ending ending);
}
