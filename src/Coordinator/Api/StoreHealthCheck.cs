using EegSearch.Coordinator.Store;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace EegSearch.Coordinator.Api;

/// <summary>Readiness. A coordinator without its database should get no calls, but restarting it would not help.</summary>
internal sealed class StoreHealthCheck(Database database) : IHealthCheck
{
    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        try
        {
            await database
                .ReadAsync(store => store.AnyAsync($"SELECT 1 FROM searches"))
                .WaitAsync(TimeSpan.FromSeconds(5), cancellationToken);
            return HealthCheckResult.Healthy();
        }
        catch (Exception error) when (Database.IsOutage(error))
        {
            return HealthCheckResult.Unhealthy("The database does not answer.");
        }
    }
}
