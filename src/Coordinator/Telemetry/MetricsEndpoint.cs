using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Metrics;

namespace EegSearch.Coordinator.Telemetry;

internal static class MetricsEndpoint
{
    private const string Path = "/metrics";

    public static void AddMetricsExport(this IServiceCollection services, MeterName name)
    {
        services.AddSingleton<SearchGauges>();
        services
            .AddOpenTelemetry()
            .WithMetrics(metrics =>
                metrics
                    .AddMeter(name.Value, $"{name.Value}.Store", "System.Runtime")
                    .AddPrometheusExporter(exporter =>
                    {
                        exporter.ScopeInfoEnabled = false;
                        exporter.ScrapeResponseCacheDurationMilliseconds = 0;
                    })
            );
    }

    public static IEndpointConventionBuilder MapMetrics(this WebApplication app)
    {
        var gauges = app.Services.GetRequiredService<SearchGauges>();
        var endpoint = app.MapPrometheusScrapingEndpoint(
            Path,
            meterProvider: null,
            configureBranchedPipeline: scrape => scrape.Use(RefreshGaugesAsync),
            optionsName: null
        );

        // Resolving the provider starts the exporter, which must be listening before the counters get their zeros.
        app.Services.GetRequiredService<MeterProvider>();
        app.Services.GetRequiredService<CoordinatorMetrics>().StartAtZero();
        return endpoint;

        async Task RefreshGaugesAsync(HttpContext context, RequestDelegate next)
        {
            await gauges.RefreshAsync(context.RequestAborted);
            await next(context);
        }
    }
}
