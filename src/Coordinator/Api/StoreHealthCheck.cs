using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace EegSearch.Coordinator.Api;

/// <summary>
/// A readiness check and not a liveness check: a coordinator that cannot write or plan should get no
/// calls, but restarting the coordinator would not help.
/// </summary>
internal sealed class StoreHealthCheck(Database database, Planner planner, TimeProvider time) : IHealthCheck
{
    private static readonly TimeSpan _timeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan _stuckAfter = TimeSpan.FromSeconds(10);

    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        using var timeout = new CancellationTokenSource(_timeout, time);
        try
        {
            await database.RequireWritableAsync(timeout.Token).WaitAsync(timeout.Token);
        }
        catch (Exception error)
            when (error is OperationCanceledException || StoreErrors.IsFromDatabase(error))
        {
            return HealthCheckResult.Unhealthy("The database does not answer, or takes no writes.");
        }

        return planner.SinceLastLook > _stuckAfter
            ? HealthCheckResult.Unhealthy("The planner is stuck.")
            : HealthCheckResult.Healthy();
    }
}
