using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Text.Json;
using EegSearch.Protos;

namespace EegSearch.Worker.Telemetry;

internal enum Ending
{
    Finished,
    Released,
    Stale,
    Failed,
    OutOfMemory,
    WorkerFault,
}

/// <summary>A worker's instruments. No label names a search or trial, so the series never grow in number.</summary>
internal sealed class WorkerMetrics : IDisposable
{
    // Named apart, so that the exporter of one worker never picks up another in the same process.
    private readonly Meter _meter = new($"EegSearch.Worker.{Guid.NewGuid():N}");
    private readonly long[] _attempts = new long[Enum.GetValues<Ending>().Length];
    private long _epochs;
    private long _examples;
    private long _trainerStarts;
    private long _busyTicks;
    private int _busySlots;

    public int BusySlots => Volatile.Read(ref _busySlots);

    /// <summary>
    /// Makes the instruments, and returns their meter's name. Counters are observed so that they show from zero.
    /// </summary>
    public string Publish(Func<int> slots, Func<long> trainerBytes, Func<long> cacheBytes, Func<bool> inTouch)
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
            () => inTouch() ? 1 : 0,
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
        return new BusySlot(this, Stopwatch.GetTimestamp());
    }

    public void EpochEnded(EpochMetrics epoch)
    {
        Interlocked.Increment(ref _epochs);
        Interlocked.Add(ref _examples, epoch.Examples);
    }

    public void AttemptEnded(Ending ending) => Interlocked.Increment(ref _attempts[(int)ending]);

    public void TrainerStarted() => Interlocked.Increment(ref _trainerStarts);

    public void Dispose() => _meter.Dispose();

    private IEnumerable<Measurement<long>> Attempts() =>
        Enum.GetValues<Ending>()
            .Select(ending => new Measurement<long>(
                _attempts[(int)ending],
                new TagList { { "outcome", JsonNamingPolicy.SnakeCaseLower.ConvertName(ending.ToString()) } }
            ));

    internal readonly struct BusySlot(WorkerMetrics metrics, long since) : IDisposable
    {
        public void Dispose()
        {
            Interlocked.Add(ref metrics._busyTicks, Stopwatch.GetElapsedTime(since).Ticks);
            Interlocked.Decrement(ref metrics._busySlots);
        }
    }
}
