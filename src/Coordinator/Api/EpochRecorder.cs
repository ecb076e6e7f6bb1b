using System.Diagnostics;
using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Telemetry;
using EegSearch.Protos;

namespace EegSearch.Coordinator.Api;

/// <summary>Writes one stream's epochs in batches, since a small network ends hundreds of them a second.</summary>
internal sealed class EpochRecorder(TrialQueue queue, CoordinatorMetrics metrics)
{
    private const int MaxPending = 10_000;

    private static readonly TimeSpan _longestDelay = TimeSpan.FromMilliseconds(500);

    private readonly List<EpochReport> _pending = [];
    private long _oldest;

    /// <summary>Whether the attempt that reported last was still current.</summary>
    public async Task<bool> RecordAsync(IAsyncEnumerable<EpochReport> reports)
    {
        var accepted = true;
        var stream = reports.GetAsyncEnumerator();
        for (var next = stream.MoveNextAsync().AsTask(); ; )
        {
            if (_pending.Count > 0 && !await ArrivesInTimeAsync(next))
            {
                accepted = await FlushAsync();
            }

            if (!await next)
            {
                return _pending.Count > 0 ? await FlushAsync() : accepted;
            }

            if (
                stream.Current is { Attempt: not null, Metrics.Epoch: > 0 } report
                && CurveSql.IsFinite(report.Metrics)
            )
            {
                _oldest = _pending.Count == 0 ? Stopwatch.GetTimestamp() : _oldest;
                _pending.Add(report);
                metrics.EpochReported(report.Metrics);
            }

            next = stream.MoveNextAsync().AsTask();
        }
    }

    private async Task<bool> ArrivesInTimeAsync(Task next)
    {
        var left = _longestDelay - Stopwatch.GetElapsedTime(_oldest);
        if (left <= TimeSpan.Zero || _pending.Count >= MaxPending)
        {
            return false;
        }

        await next.WaitAsync(left).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return next.IsCompleted;
    }

    // An outage must not end the call here: a read of the stream is under way, and Kestrel would hand it to the next call.
    private async Task<bool> FlushAsync()
    {
        var accepted = false;
        try
        {
            // Short trials have finished by now, and their results brought the whole curve.
            var open = await queue.StillOpenAsync([
                .. _pending.Select(report => report.Attempt.Id).Distinct(),
            ]);
            foreach (var attempt in _pending.GroupBy(report => report.Attempt, report => report.Metrics))
            {
                accepted =
                    open.Contains(attempt.Key.Id) && await queue.RecordEpochsAsync(attempt.Key, [.. attempt]);
            }
        }
        catch (Exception error) when (Database.IsOutage(error))
        {
            // These epochs are missing from the live curve until the result brings them.
        }

        _pending.Clear();
        return accepted;
    }
}
