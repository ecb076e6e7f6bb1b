using System.Threading.Channels;

namespace EegSearch.Coordinator.Scheduling;

/// <summary>Wakes one waiter. A ring with nobody waiting is kept for the next, and several count as one.</summary>
internal sealed class Bell
{
    private readonly Channel<bool> _rings = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );

    public void Ring() => _rings.Writer.TryWrite(true);

    public async Task WaitAsync(CancellationToken cancellation) =>
        await _rings.Reader.ReadAsync(cancellation);
}

/// <summary>
/// Hints within one coordinator that something has changed. The database holds the truth, and a timer rings the bells
/// too, so a hint that is lost, or news from another coordinator, costs a second at most.
/// </summary>
internal sealed class Signals
{
    private TaskCompletionSource _searchChanged = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>A worker that claims a trial rings it again, so idle workers wake one by one and not as a herd.</summary>
    public Bell TrialQueued { get; } = new();

    public Bell TrialEnded { get; } = new();

    /// <summary>Completes when a search next changes state.</summary>
    public Task SearchChanged => Volatile.Read(ref _searchChanged).Task;

    public void AnnounceSearchChange()
    {
        Interlocked
            .Exchange(ref _searchChanged, new(TaskCreationOptions.RunContinuationsAsynchronously))
            .SetResult();
        TrialQueued.Ring();
        TrialEnded.Ring();
    }
}
