using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Text.Json;
using EegSearch.Protos;

namespace EegSearch.Worker.Telemetry;

internal enum AttemptOutcomeKind
{
    Finished,
    Released,
    Stale,
    Failed,
    OutOfMemory,
    WorkerFault,
}

/// <summary>
/// A worker's instruments. No label names a search or trial, so the series never grow in number.
/// </summary>
internal sealed class WorkerMetrics(TimeProvider time) : IDisposable
{
    // The name is unique, so that a worker's exporter never picks up the meter of another worker in the same
    // process.
    private readonly Meter _meter = new($"EegSearch.Worker.{Guid.NewGuid():N}");
    private readonly long[] _attempts = new long[Enum.GetValues<AttemptOutcomeKind>().Length];
    private long _epochs;
    private long _examples;
    private long _trainerStarts;
    private long _busyTicks;
    private int _busySlots;

    public int BusySlots => Volatile.Read(ref _busySlots);

    /// <summary>
    /// Creates the instruments, and returns their meter's name. The counters are observable so that they are
    /// exported while still zero.
    /// </summary>
    public string Publish(
        Func<int> slots,
        Func<long> trainerBytes,
        Func<long> cacheBytes,
        Func<bool> isConnected
    )
    {
        _meter.CreateObservableGauge(
            "eegsearch.worker.slots",
            slots,
            description: "Trials that can train at once"
        );
        _meter.CreateObservableGauge(
            "eegsearch.worker.slots.busy",
            () => BusySlots,
            description: "Slots that hold a trial"
        );
        _meter.CreateObservableGauge(
            "eegsearch.worker.trainer.memory",
            trainerBytes,
            "By",
            "Resident memory of all trainers"
        );
        _meter.CreateObservableGauge(
            "eegsearch.worker.cache",
            cacheBytes,
            "By",
            "Size of the cached datasets"
        );
        _meter.CreateObservableGauge(
            "eegsearch.worker.connected",
            () => isConnected() ? 1 : 0,
            description: "1 if the coordinator answers"
        );
        _meter.CreateObservableCounter(
            "eegsearch.worker.epochs",
            () => _epochs,
            description: "Epochs trained"
        );
        _meter.CreateObservableCounter(
            "eegsearch.worker.examples",
            () => _examples,
            description: "Examples trained on"
        );
        _meter.CreateObservableCounter(
            "eegsearch.worker.trainer.starts",
            () => _trainerStarts,
            description: "Trainers started"
        );
        _meter.CreateObservableCounter(
            "eegsearch.worker.attempts",
            Attempts,
            description: "Attempts, by how they ended"
        );
        _meter.CreateObservableCounter(
            "eegsearch.worker.busy",
            () => TimeSpan.FromTicks(_busyTicks).TotalSeconds,
            "s",
            "Slot time spent on ended attempts"
        );
        return _meter.Name;
    }

    public BusySlot Busy()
    {
        Interlocked.Increment(ref _busySlots);
        return new BusySlot(this, time.GetTimestamp());
    }

    public void EpochEnded(EpochMetrics epoch)
    {
        Interlocked.Increment(ref _epochs);
        Interlocked.Add(ref _examples, epoch.Examples);
    }

    public void AttemptEnded(AttemptOutcomeKind kind) => Interlocked.Increment(ref _attempts[(int)kind]);

    public void TrainerStarted() => Interlocked.Increment(ref _trainerStarts);

    public void Dispose() => _meter.Dispose();

    private void EndBusy(long since)
    {
        Interlocked.Add(ref _busyTicks, time.GetElapsedTime(since).Ticks);
        Interlocked.Decrement(ref _busySlots);
    }

    private IEnumerable<Measurement<long>> Attempts() =>
        Enum.GetValues<AttemptOutcomeKind>()
            .Select(kind => new Measurement<long>(
                _attempts[(int)kind],
                new TagList { { "outcome", JsonNamingPolicy.SnakeCaseLower.ConvertName(kind.ToString()) } }
            ));

    internal readonly struct BusySlot(WorkerMetrics metrics, long since) : IDisposable
    {
        public void Dispose() => metrics.EndBusy(since);
    }
}
