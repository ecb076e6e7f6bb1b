using System.Net;
using System.Net.Sockets;
using EegSearch.Shared.Input;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OpenTelemetry.Metrics;

namespace EegSearch.Worker.Telemetry;

/// <summary>Serves /metrics, /healthz/live and /healthz/ready.</summary>
internal sealed class StatusServer(WebApplication app) : IAsyncDisposable
{
    public Uri Address => new(app.Urls.First());

    /// <param name="endpoint">Where to listen.</param>
    /// <param name="meter">The name of the worker's meter.</param>
    /// <param name="whyNotReady">Gives null when the worker is ready.</param>
    public static async Task<StatusServer> StartAsync(
        IPEndPoint endpoint,
        string meter,
        Func<string?> whyNotReady
    )
    {
        var builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(endpoint));
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, NoSignalLifetime>();
        builder
            .Services.AddOpenTelemetry()
            .WithMetrics(metrics =>
                metrics
                    .AddMeter(meter, "System.Runtime")
                    .AddPrometheusExporter(exporter =>
                    {
                        exporter.ScopeInfoEnabled = false;
                        exporter.ScrapeResponseCacheDurationMilliseconds = 0;
                    })
            );

        var app = builder.Build();
        app.MapPrometheusScrapingEndpoint();

        // The worker stays live while the coordinator is unreachable, because a restart would discard the
        // results that wait to be sent.
        app.MapGet("/healthz/live", context => context.Response.WriteAsync("live\n"));
        app.MapGet("/healthz/ready", context =>
        {
            var reason = whyNotReady();
            context.Response.StatusCode = reason is null
                ? StatusCodes.Status200OK
                : StatusCodes.Status503ServiceUnavailable;
            return context.Response.WriteAsync($"{reason ?? "ready"}\n");
        });
        try
        {
            await app.StartAsync();
            return new StatusServer(app);
        }
        catch (Exception refused) when (refused is IOException or SocketException)
        {
            await app.DisposeAsync();
            throw new ServiceException(
                $"Cannot listen on {endpoint}: {refused.GetBaseException().Message}. Choose another --http-port or --listen.",
                refused
            );
        }
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();

    // The default host lifetime handles SIGTERM, and would stop the probes while trials are still being
    // released.
    private sealed class NoSignalLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
