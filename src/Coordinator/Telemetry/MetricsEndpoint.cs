using EegSearch.Coordinator.Api;
using Microsoft.AspNetCore.Builder;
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

    public static void MapMetrics(this WebApplication app)
    {
        var gauges = app.Services.GetRequiredService<SearchGauges>();
        app.MapPrometheusScrapingEndpoint(
                Path,
                meterProvider: null,
                configureBranchedPipeline: scrape =>
                    scrape.Use(
                        async (context, next) =>
                        {
                            await gauges.RefreshAsync();
                            await next(context);
                        }
                    ),
                optionsName: null
            )
            .WithMetadata(new Admits(Roles.None));
        app.Services.GetRequiredService<MeterProvider>();
        app.Services.GetRequiredService<CoordinatorMetrics>().StartAtZero();
    }
}
