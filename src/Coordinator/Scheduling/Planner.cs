using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Store;
using EegSearch.Shared.Pipelines;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace EegSearch.Coordinator.Scheduling;

/// <summary>
/// Plans a unit's next stage when the unit's current stage has ended. Any number of coordinators may plan at
/// once.
/// </summary>
internal sealed partial class Planner(
    UnitStore units,
    SearchStore searches,
    SearchCatalog catalog,
    SearchUpgrader upgrader,
    StepCatalog steps,
    SchedulerEvents events,
    TimeProvider time,
    ILogger<Planner> logger
) : BackgroundService
{
    private static readonly TimeSpan _maxPause = TimeSpan.FromMilliseconds(250);

    private readonly int _version = SearchPlan.VersionWith(steps);

    /// <summary>Advances units until none is due, and returns whether any unit was due.</summary>
    public async Task<bool> AdvanceDueAsync(string? onlySearch, CancellationToken cancellation)
    {
        var any = false;
        while (await units.DueAsync(_version, onlySearch, cancellation) is { Count: > 0 } due)
        {
            any = true;
            // One upgrade replaces all of a search's units.
            foreach (
                var unit in due.DistinctBy(unit =>
                    (unit.Search, unit.PlanVersion < _version ? 0 : unit.Number)
                )
            )
            {
                await AdvanceAsync(unit, cancellation);
            }
        }

        return any;
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            await events.TrialEnded.WaitAsync(stoppingToken);
            var started = time.GetTimestamp();
            try
            {
                if (await AdvanceDueAsync(onlySearch: null, stoppingToken))
                {
                    continue;
                }
            }
            catch (Exception error) when (Database.IsOutage(error))
            {
                LogOutage(error.GetBaseException().Message);
            }

            // Nothing was due. Pausing nine times as long as the query took keeps such queries to a tenth of
            // the time, however fast trials end.
            var pause = time.GetElapsedTime(started) * 9;
            await Task.Delay(pause < _maxPause ? pause : _maxPause, time, stoppingToken);
        }
    }

    private async Task AdvanceAsync(DueUnit unit, CancellationToken cancellation)
    {
        try
        {
            if (unit.PlanVersion < _version)
            {
                await UpgradeAsync(unit.Search, cancellation);
            }
            else if (!await units.KeepWaitingAsync(unit, cancellation))
            {
                await PlanAsync(unit, cancellation);
            }
        }
        catch (NotFoundException)
        {
            // The search was deleted after its unit came due.
        }
        catch (Exception error) when (error is not OperationCanceledException && !Database.IsOutage(error))
        {
            LogFault(error, unit.Search);
            await FailAsync(unit.Search, $"Planning its next trials failed: {error.Message}", cancellation);
        }
    }

    private async Task UpgradeAsync(string search, CancellationToken cancellation)
    {
        var definition = await catalog.GetAsync(search, cancellation);
        if (await upgrader.UpgradeAsync(search, definition.Plan, cancellation) is { } outdated)
        {
            LogUpgraded(search, outdated);
        }
    }

    private async Task PlanAsync(DueUnit unit, CancellationToken cancellation)
    {
        var definition = await catalog.GetAsync(unit.Search, cancellation);
        var outcomes = await units.OutcomesAsync(unit.Search, unit.Number, cancellation);
        var progress = definition.Plan.Units[unit.Number].Advance(outcomes);
        if (progress.Needed.Count > 0)
        {
            await units.StartStageAsync(unit, progress.Needed, cancellation);
            events.TrialQueued.Set();
        }
        else if (await units.FinishAsync(unit, progress.Record, cancellation))
        {
            LogEnded(unit.Search);
            events.NotifySearchChanged();
        }
    }

    private async Task FailAsync(string search, string error, CancellationToken cancellation)
    {
        await searches.EndAsync(search, "failed", error, cancellation);
        events.NotifySearchChanged();
    }

    [LoggerMessage(LogLevel.Information, "Search {Search} has ended")]
    private partial void LogEnded(string search);

    [LoggerMessage(
        LogLevel.Information,
        "Search {Search} carries on from an earlier release. {Outdated} of its trials will be trained again"
    )]
    private partial void LogUpgraded(string search, int outdated);

    [LoggerMessage(LogLevel.Warning, "Planning waits for the database: {Error}")]
    private partial void LogOutage(string error);

    [LoggerMessage(LogLevel.Error, "Planning search {Search} failed")]
    private partial void LogFault(Exception error, string search);
}
