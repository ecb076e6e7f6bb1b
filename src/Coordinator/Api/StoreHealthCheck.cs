using EegSearch.Coordinator.Store;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace EegSearch.Coordinator.Api;

/// <summary>
/// A readiness check and not a liveness check: a coordinator without its database should get no calls, but
/// restarting the coordinator would not help.
/// </summary>
internal sealed class StoreHealthCheck(Database database, TimeProvider time) : IHealthCheck
{
    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        try
        {
            await database
                .ExistsAsync($"SELECT 1 FROM searches", cancellationToken)
                .WaitAsync(TimeSpan.FromSeconds(5), time, cancellationToken);
            return HealthCheckResult.Healthy();
        }
        catch (Exception error) when (Database.IsOutage(error))
        {
            return HealthCheckResult.Unhealthy("The database does not answer.");
        }
    }
}
