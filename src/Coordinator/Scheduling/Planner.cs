using System.Diagnostics;
using EegSearch.Coordinator.Store;
using EegSearch.Shared;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace EegSearch.Coordinator.Scheduling;

/// <summary>
/// Asks the protocol for a unit's next stage when its last has ended. Any number of coordinators may do so at once.
/// </summary>
internal sealed partial class Planner(
    UnitStore units,
    SearchStore searches,
    SearchCatalog catalog,
    Signals signals,
    ILogger<Planner> logger
) : BackgroundService
{
    private static readonly TimeSpan _longestRest = TimeSpan.FromMilliseconds(250);

    /// <summary>Advances units until none is due. Says whether any was.</summary>
    public async Task<bool> AdvanceDueAsync(
        string? onlySearch = null,
        CancellationToken cancellation = default
    )
    {
        var any = false;
        while (await units.DueAsync(onlySearch) is { Count: > 0 } due)
        {
            any = true;
            foreach (var unit in due)
            {
                cancellation.ThrowIfCancellationRequested();
                await AdvanceAsync(unit);
            }
        }

        return any;
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            await signals.TrialEnded.WaitAsync(stoppingToken);
            var started = Stopwatch.GetTimestamp();
            try
            {
                if (await AdvanceDueAsync(cancellation: stoppingToken))
                {
                    continue;
                }
            }
            catch (Exception error) when (Database.IsOutage(error))
            {
                LogOutage(error.GetBaseException().Message);
            }

            // However fast trials end, looking in vain takes a tenth of the time at most.
            var rest = Stopwatch.GetElapsedTime(started) * 9;
            await Task.Delay(rest < _longestRest ? rest : _longestRest, stoppingToken);
        }
    }

    private async Task AdvanceAsync(DueUnit unit)
    {
        try
        {
            if (unit.NumericsVersion != Numerics.Version)
            {
                await FailAsync(
                    unit.Search,
                    "It was started by a release whose training gives other numbers. Submit it again."
                );
            }
            else if (!await units.KeepWaitingAsync(unit))
            {
                await PlanAsync(unit);
            }
        }
        catch (NotFoundException)
        {
            // Deleted since it came due.
        }
        catch (Exception error) when (!Database.IsOutage(error))
        {
            LogFault(error, unit.Search);
            await FailAsync(unit.Search, $"Planning its next trials failed: {error.Message}");
        }
    }

    private async Task PlanAsync(DueUnit unit)
    {
        var definition = await catalog.GetAsync(unit.Search);
        var progress = definition
            .Plan.Units[unit.Number]
            .Advance(await units.OutcomesAsync(unit.Search, unit.Number));
        if (progress.Needed.Count > 0)
        {
            await units.StartStageAsync(unit, progress.Needed);
            signals.TrialQueued.Ring();
        }
        else if (await units.FinishAsync(unit, progress.Record))
        {
            LogEnded(unit.Search);
            signals.AnnounceSearchChange();
        }
    }

    private async Task FailAsync(string search, string error)
    {
        await searches.EndAsync(search, "failed", error);
        signals.AnnounceSearchChange();
    }

    [LoggerMessage(LogLevel.Information, "Search {Search} has ended")]
    private partial void LogEnded(string search);

    [LoggerMessage(LogLevel.Warning, "Planning waits for the database: {Error}")]
    private partial void LogOutage(string error);

    [LoggerMessage(LogLevel.Error, "Planning search {Search} failed")]
    private partial void LogFault(Exception error, string search);
}
