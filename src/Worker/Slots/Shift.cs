using EegSearch.Worker.Cache;
using EegSearch.Worker.Connection;
using EegSearch.Worker.Telemetry;
using Microsoft.Extensions.Logging;

namespace EegSearch.Worker.Slots;

/// <summary>What all slots share while a worker serves one coordinator.</summary>
internal sealed record Shift(
    WorkerOptions Options,
    string? OnlySearch,
    CoordinatorLink Link,
    EpochStream Epochs,
    DatasetCache Cache,
    StopSignals Stop,
    WorkerMetrics Metrics,
    ILogger Log
);
