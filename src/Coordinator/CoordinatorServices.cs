using EegSearch.Coordinator.Api;
using EegSearch.Coordinator.Housekeeping;
using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Telemetry;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.Extensions.DependencyInjection;

namespace EegSearch.Coordinator;

/// <summary>What a coordinator is made of, and who may call what.</summary>
internal static class CoordinatorServices
{
    public const int MaxMessageBytes = 32 << 20;

    public static IServiceCollection AddStore(this IServiceCollection services, Database database) =>
        services
            .AddSingleton(database)
            .AddSingleton<BlobStore>()
            .AddSingleton<FoldStore>()
            .AddSingleton<ResultReader>()
            .AddSingleton<SearchStore>()
            .AddSingleton<Setbacks>()
            .AddSingleton<StatusReader>()
            .AddSingleton<TrialQueue>()
            .AddSingleton<UnitStore>();

    public static IServiceCollection AddPlanning(
        this IServiceCollection services,
        CoordinatorOptions options
    ) =>
        services
            .AddSingleton(options)
            .AddSingleton(TimeProvider.System)
            .AddSingleton<CoordinatorMetrics>()
            .AddSingleton<ModelLister>()
            .AddSingleton<Planner>()
            .AddSingleton<RecordLoader>()
            .AddSingleton<SearchCatalog>()
            .AddSingleton<SetbackAnnouncer>()
            .AddSingleton<Signals>()
            .AddSingleton<SimulatedDatasets>()
            .AddSingleton<Submissions>()
            .AddHostedService(provider => provider.GetRequiredService<Planner>());

    public static void AddApi(this IServiceCollection services, CoordinatorOptions options)
    {
        var meters = new MeterName();
        services.AddSingleton(meters).AddSingleton<CallTimer>();
        if (options.HttpPort is not null)
        {
            services.AddMetricsExport(meters);
        }

        services.AddRoutingCore();
        services
            .AddSingleton<BlobsService>()
            .AddSingleton<SearchesService>()
            .AddSingleton<WorkersService>()
            .AddSingleton<ErrorInterceptor>();
        services.AddGrpc(grpc =>
        {
            grpc.MaxReceiveMessageSize = MaxMessageBytes;
            grpc.Interceptors.Add<CallTimer>();
            grpc.Interceptors.Add<ErrorInterceptor>();
        });
        services.AddGrpcReflection();
        services.AddGrpcHealthChecks().AddCheck<StoreHealthCheck>("store");
        services.AddHousekeeping();
    }

    public static void MapApi(this WebApplication app, CoordinatorOptions options)
    {
        app.UseRouting();
        app.Use(new AccessGate(options.Tokens).InvokeAsync);
        app.MapGrpcService<SearchesService>().WithMetadata(new Admits(Roles.Client));
        app.MapGrpcService<WorkersService>().WithMetadata(new Admits(Roles.Worker));
        app.MapGrpcService<BlobsService>().WithMetadata(new Admits(Roles.Client | Roles.Worker));
        app.MapGrpcReflectionService().WithMetadata(new Admits(Roles.Client));
        app.MapGrpcHealthChecksService().WithMetadata(new Admits(Roles.None));
        if (options.HttpPort is not null)
        {
            app.MapHealthChecks("/healthz/live", new HealthCheckOptions { Predicate = _ => false })
                .WithMetadata(new Admits(Roles.None));
            app.MapHealthChecks("/healthz/ready").WithMetadata(new Admits(Roles.None));
            app.MapMetrics();
        }
    }
}
