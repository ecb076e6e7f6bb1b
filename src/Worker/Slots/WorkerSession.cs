using EegSearch.Client;
using EegSearch.Protos;
using EegSearch.Shared;
using EegSearch.Shared.Pipelines;
using EegSearch.Training;
using EegSearch.Training.Networks;
using EegSearch.Training.Networks.TorchScript;
using EegSearch.Training.Runtime;
using EegSearch.Worker.Cache;
using EegSearch.Worker.Telemetry;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace EegSearch.Worker.Slots;

/// <summary>What all slots share while a worker serves one coordinator.</summary>
internal sealed record WorkerSession(
    SlotOptions Options,
    string? OnlySearch,
    WorkerClient Client,
    EpochStream Epochs,
    DatasetCache Cache,
    ShutdownSignals Shutdown,
    WorkerMetrics Metrics,
    TimeProvider Time,
    ILogger Log
)
{
    // Without libtorch, modules are left to other workers. A local search has no others, so it fails with the cause.
    private readonly string[] _capabilities =
    [
        .. Capabilities
            .OfferedBy(Registry.Steps)
            .Except(
                Registry
                    .Steps.Models.Where(model =>
                        (model is TorchScriptModel && !Options.AllowsTorchScript)
                        || (
                            model is ModuleDefinition or TorchScriptModel
                            && OnlySearch is null
                            && !TorchLibraries.AreInstalled
                        )
                    )
                    .Select(Capabilities.Of)
            ),
    ];

    /// <summary>A claim that says which trials this worker can take.</summary>
    public ClaimRequest NewClaim() =>
        new()
        {
            NumericsVersion = Numerics.Version,
            Capabilities = { _capabilities },
            Search = OnlySearch ?? string.Empty,
        };

    /// <summary>Shuts the worker down because the coordinator has rejected it.</summary>
    public void FailOnRejection(RpcException rejection) =>
        Shutdown.Fail(Client.Connection.Explain(rejection));
}
