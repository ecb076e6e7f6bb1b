using System.Net;
using System.Net.Sockets;
using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Store.Providers;
using EegSearch.Shared.Input;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace EegSearch.Coordinator;

/// <summary>A running coordinator. Disposing it stops it; all that it knew is in the store.</summary>
public sealed partial class CoordinatorHost : IAsyncDisposable
{
    private readonly CoordinatorOptions _options;
    private readonly Database _database;
    private readonly WebApplication _app;
    private ListenOptions? _grpc;
    private ListenOptions? _http;

    private CoordinatorHost(CoordinatorOptions options, Database database)
    {
        _options = options;
        _database = database;

        // Empty, so that no stray appsettings.json or ASPNETCORE_ variable can open another port.
        var builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.WebHost.UseKestrelCore().ConfigureKestrel(Listen);
        builder.Services.AddSingleton<IHostLifetime, CallerOwnedLifetime>();
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(5));
        builder.Services.AddStore(database).AddPlanning(options).AddApi(options);
        options.Logging?.Invoke(builder.Logging);
        builder
            .Logging.AddFilter("Microsoft", LogLevel.Warning)
            .AddFilter("Grpc", LogLevel.Warning)
            .AddFilter("Quartz", LogLevel.Error);
        builder
            .Logging.AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical)
            .AddFilter("Microsoft.Extensions.Diagnostics", LogLevel.None);

        // It takes a caller that dies in mid-message for a fault of ours. ErrorInterceptor logs the real ones.
        builder.Logging.AddFilter("Grpc.AspNetCore.Server.ServerCallHandler", LogLevel.None);
        if (options.Certificates is not null)
        {
            builder.WebHost.UseKestrelHttpsConfiguration();
        }

        _app = builder.Build();
        _app.MapApi(options);
    }

    public Uri Address => new($"{(_options.Certificates is null ? "http" : "https")}://{_grpc!.IPEndPoint}");

    public Uri? HttpAddress => _http is null ? null : new($"http://{_http.IPEndPoint}");

    /// <summary>Cancelled when the coordinator stops, also of its own accord after a fault.</summary>
    public CancellationToken Stopping => _app.Lifetime.ApplicationStopping;

    internal IServiceProvider Services => _app.Services;

    public static async Task<CoordinatorHost> StartAsync(CoordinatorOptions options)
    {
        var database = new Database(Provider.For(options.Database));
        var opening = Task.Run(() => database.OpenAsync(options.CreateStore));
        var host = new CoordinatorHost(options, database);
        try
        {
            await opening;
            await host._app.StartAsync();
            host.Announce();
            return host;
        }
        catch (Exception error)
        {
            await host._app.DisposeAsync();
            await database.DisposeAsync();
            if (opening.IsCompletedSuccessfully && error is IOException or SocketException)
            {
                throw new ServiceException(
                    $"Cannot listen: {error.Message.TrimEnd('.')}. Choose another --port, --http-port or --listen.",
                    error
                );
            }

            throw;
        }
    }

    /// <summary>Opens a store that exists, as a coordinator would, and says where it is.</summary>
    public static async Task<string> CheckStoreAsync(string address)
    {
        await using var database = new Database(Provider.For(address));
        await database.OpenAsync(create: false);
        return database.Description;
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
        await _database.DisposeAsync();
    }

    [LoggerMessage(
        LogLevel.Information,
        "Serving gRPC on {Address}, with metrics and probes on {HttpAddress}, from {Store}"
    )]
    private static partial void LogServing(ILogger logger, string address, string? httpAddress, string store);

    [LoggerMessage(
        LogLevel.Warning,
        "Without TLS, tokens and data cross the network in the clear. See --tls-certificate"
    )]
    private static partial void LogUnencrypted(ILogger logger);

    private void Announce()
    {
        var logger = Services.GetRequiredService<ILogger<CoordinatorHost>>();
        var (grpc, http) = (Address.OriginalString, HttpAddress?.OriginalString);
        LogServing(logger, grpc, http, _database.Description);
        if (_options.Certificates is null && !IPAddress.IsLoopback(_options.Listen))
        {
            LogUnencrypted(logger);
        }
    }

    // Without TLS there is no negotiation of HTTP versions, so gRPC needs a port of its own.
    private void Listen(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = CoordinatorServices.MaxMessageBytes + (1 << 20);
        kestrel.Limits.Http2.MaxStreamsPerConnection = 1000;
        kestrel.Limits.Http2.KeepAlivePingDelay = TimeSpan.FromSeconds(30);
        kestrel.Listen(new IPEndPoint(_options.Listen, _options.Port), listen =>
        {
            _grpc = listen;
            listen.Protocols = HttpProtocols.Http2;
            if (_options.Certificates is [var own, ..] chain)
            {
                listen.UseHttps(
                    new HttpsConnectionAdapterOptions
                    {
                        ServerCertificate = own,
                        ServerCertificateChain = chain,
                    }
                );
            }
        });
        if (_options.HttpPort is { } port)
        {
            kestrel.Listen(new IPEndPoint(_options.Listen, port), listen =>
            {
                _http = listen;
                listen.Protocols = HttpProtocols.Http1;
            });
        }
    }

    /// <summary>Leaves signals to the command, which must stop its workers before their coordinator.</summary>
    private sealed class CallerOwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
