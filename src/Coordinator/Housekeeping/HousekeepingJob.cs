using EegSearch.Coordinator.Store;
using Microsoft.Extensions.Logging;
using Quartz;

namespace EegSearch.Coordinator.Housekeeping;

/// <summary>
/// A job that every coordinator runs on a timer. A job must be safe to run twice, and safe to skip while the
/// database is down.
/// </summary>
internal abstract partial class HousekeepingJob(ILogger logger) : IJob
{
    public async ValueTask Execute(
        IJobExecutionContext context,
        CancellationToken cancellationToken = default
    )
    {
        try
        {
            await RunAsync(cancellationToken);
        }
        catch (Exception error) when (StoreErrors.IsOutage(error))
        {
            OnOutage();
            var reason = error.GetBaseException().Message;
            LogOutage(GetType().Name, reason);
        }
    }

    protected abstract Task RunAsync(CancellationToken cancellation);

    protected virtual void OnOutage() { }

    [LoggerMessage(LogLevel.Warning, "{Job} waits for the database: {Error}")]
    private partial void LogOutage(string job, string error);
}
