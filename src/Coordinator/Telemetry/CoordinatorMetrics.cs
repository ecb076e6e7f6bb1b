using System.Diagnostics.Metrics;
using EegSearch.Coordinator.Store;
using EegSearch.Protos;
using EegSearch.Shared.Input;

namespace EegSearch.Coordinator.Telemetry;

/// <summary>
/// Counters of what this coordinator has done since it started. Sum them over all coordinators.
/// </summary>
internal sealed class CoordinatorMetrics : IDisposable
{
    private const string Finished = "finished";

    private readonly Meter _meter;
    private readonly Counter<long> _attempts;
    private readonly Counter<long> _expiries;
    private readonly Counter<long> _retries;
    private readonly Counter<long> _epochs;
    private readonly Counter<long> _examples;
    private readonly Histogram<double> _calls;

    public CoordinatorMetrics(MeterName name)
    {
        _meter = new Meter(name.Value);
        _attempts = _meter.CreateCounter<long>(
            "eegsearch.attempts",
            description: "Attempts that ended, by how"
        );
        _expiries = _meter.CreateCounter<long>(
            "eegsearch.lease_expiries",
            description: "Leases that ran out"
        );
        _retries = _meter.CreateCounter<long>(
            "eegsearch.retries",
            description: "Trials queued again after a failure or a lost worker"
        );
        _epochs = _meter.CreateCounter<long>("eegsearch.epochs", description: "Epochs that workers reported");
        _examples = _meter.CreateCounter<long>(
            "eegsearch.examples",
            description: "Examples trained on in those epochs"
        );
        _calls = _meter.CreateHistogram(
            "eegsearch.call.duration",
            "s",
            "Time to answer a gRPC call; a claim's includes its wait for work",
            tags: null,
            new InstrumentAdvice<double>
            {
                HistogramBucketBoundaries = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10, 30],
            }
        );
    }

    /// <summary>
    /// Prometheus sees no increase in a counter that first appears at 1. Call this once the exporter listens,
    /// so that every counter first appears at 0.
    /// </summary>
    public void StartAtZero()
    {
        foreach (var ending in Names.All<AttemptEndReason>().Append(Finished))
        {
            _attempts.Add(0, new KeyValuePair<string, object?>("ending", ending));
        }

        Array.ForEach([_expiries, _retries, _epochs, _examples], counter => counter.Add(0));
    }

    public void AttemptFinished() => _attempts.Add(1, new KeyValuePair<string, object?>("ending", Finished));

    public void AttemptEnded(AttemptFailure failure)
    {
        _attempts.Add(1, new KeyValuePair<string, object?>("ending", Names.Of(failure.Reason)));
        _retries.Add(failure is { TrialFailed: false, Reason: not AttemptEndReason.Released } ? 1 : 0);
    }

    public void LeaseExpired() => _expiries.Add(1);

    public void EpochReported(EpochMetrics epoch)
    {
        _epochs.Add(1);
        _examples.Add(Math.Max(epoch.Examples, 0));
    }

    public void CallAnswered(string method, TimeSpan took) =>
        _calls.Record(took.TotalSeconds, new KeyValuePair<string, object?>("method", method));

    public void Dispose() => _meter.Dispose();
}

/// <summary>Meters are process-wide, so each coordinator in a process has its own name.</summary>
internal sealed class MeterName
{
    public string Value { get; } = $"EegSearch.Coordinator.{Guid.NewGuid():N}";
}
