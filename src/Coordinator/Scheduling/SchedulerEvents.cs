using System.Threading.Channels;

namespace EegSearch.Coordinator.Scheduling;

/// <summary>
/// Each <see cref="Set"/> wakes one waiter. If nobody is waiting, the event stays set for the next waiter,
/// and setting it again has no effect.
/// </summary>
internal sealed class AsyncAutoResetEvent
{
    private readonly Channel<bool> _signal = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );

    public void Set() => _signal.Writer.TryWrite(true);

    public async Task WaitAsync(CancellationToken cancellation) =>
        await _signal.Reader.ReadAsync(cancellation);
}

/// <summary>
/// Tells the waiters in one coordinator that the store has changed. The events are only hints: a timer also
/// sets them every second, so a missed event or a change by another coordinator is noticed within a second.
/// </summary>
internal sealed class SchedulerEvents
{
    private TaskCompletionSource _searchChanged = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>
    /// Each successful claim sets this event again, so idle workers wake one by one and not all at once.
    /// </summary>
    public AsyncAutoResetEvent TrialQueued { get; } = new();

    public AsyncAutoResetEvent TrialEnded { get; } = new();

    /// <summary>Completes when a search next changes state.</summary>
    public Task SearchChanged => Volatile.Read(ref _searchChanged).Task;

    public void NotifySearchChanged()
    {
        Interlocked
            .Exchange(ref _searchChanged, new(TaskCreationOptions.RunContinuationsAsynchronously))
            .SetResult();
        TrialQueued.Set();
        TrialEnded.Set();
    }
}
