using EegSearch.Client;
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
    /// <summary>Shuts the worker down because the coordinator has rejected it.</summary>
    public void FailOnRejection(RpcException rejection) =>
        Shutdown.Fail(Client.Connection.Explain(rejection));
}
