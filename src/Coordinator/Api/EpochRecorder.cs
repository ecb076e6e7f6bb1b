using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Telemetry;
using EegSearch.Protos;

namespace EegSearch.Coordinator.Api;

/// <summary>
/// Writes one stream's epochs in batches, since a small network finishes hundreds of epochs a second.
/// </summary>
internal sealed class EpochRecorder(TrialQueue queue, CoordinatorMetrics metrics, TimeProvider time)
{
    private const int MaxPending = 10_000;

    private static readonly TimeSpan _maxDelay = TimeSpan.FromMilliseconds(500);

    private readonly List<EpochReport> _pending = [];
    private long _oldestPendingAt;

    /// <summary>
    /// Returns whether the attempt that reported last was still its trial's current attempt.
    /// </summary>
    public async Task<bool> RecordAsync(IAsyncEnumerable<EpochReport> reports, CancellationToken cancellation)
    {
        var accepted = true;
        var stream = reports.GetAsyncEnumerator(cancellation);
        var next = stream.MoveNextAsync().AsTask();
        while (true)
        {
            if (_pending.Count > 0 && !await ArrivesInTimeAsync(next))
            {
                accepted = await FlushAsync(cancellation);
            }

            if (!await next)
            {
                return _pending.Count > 0 ? await FlushAsync(cancellation) : accepted;
            }

            if (
                stream.Current is { Attempt: not null, Metrics.Epoch: > 0 } report
                && CurveSql.IsFinite(report.Metrics)
            )
            {
                _oldestPendingAt = _pending.Count == 0 ? time.GetTimestamp() : _oldestPendingAt;
                _pending.Add(report);
                metrics.EpochReported(report.Metrics);
            }

            next = stream.MoveNextAsync().AsTask();
        }
    }

    private async Task<bool> ArrivesInTimeAsync(Task next)
    {
        var left = _maxDelay - time.GetElapsedTime(_oldestPendingAt);
        if (left <= TimeSpan.Zero || _pending.Count >= MaxPending)
        {
            return false;
        }

        await next.WaitAsync(left, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return next.IsCompleted;
    }

    // An outage or a cancellation must not end the call from here. A read of the request stream is still
    // pending, and Kestrel would hand that read to the next call. After a cancellation, the read itself ends
    // the call.
    private async Task<bool> FlushAsync(CancellationToken cancellation)
    {
        var accepted = false;
        try
        {
            // Attempts that have already ended are skipped, because a result includes the whole curve.
            var ids = _pending.ConvertAll(report => report.Attempt.Id);
            var open = await queue.OpenAttemptsAsync(ids.Min(), ids.Max(), cancellation);
            foreach (var attempt in _pending.GroupBy(report => report.Attempt, report => report.Metrics))
            {
                accepted =
                    open.Contains(attempt.Key.Id)
                    && await queue.RecordEpochsAsync(attempt.Key, [.. attempt], cancellation);
            }
        }
        catch (Exception error)
            when (error is OperationCanceledException || StoreErrors.IsFromDatabase(error))
        {
            // These epochs are missing from the live curve until the trial's result is stored.
        }

        _pending.Clear();
        return accepted;
    }
}
