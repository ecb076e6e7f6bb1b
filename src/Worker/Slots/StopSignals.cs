using System.Runtime.ExceptionServices;

namespace EegSearch.Worker.Slots;

/// <summary>The three steps of a worker's stop, each a bounded time after the one before.</summary>
internal sealed class StopSignals : IDisposable
{
    private static readonly TimeSpan _longestHandBack = TimeSpan.FromSeconds(8);

    private readonly CancellationTokenSource _asked;
    private readonly CancellationTokenSource _graceOver = new();
    private readonly CancellationTokenSource _timeUp = new();
    private readonly CancellationTokenRegistration _countdown;
    private ExceptionDispatchInfo? _failure;

    public StopSignals(TimeSpan grace, CancellationToken stopping)
    {
        _asked = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        _countdown = _asked.Token.Register(() =>
        {
            _graceOver.CancelAfter(grace);
            _timeUp.CancelAfter(grace + _longestHandBack);
        });
    }

    /// <summary>Claim nothing more, and checkpoint at the end of the epoch.</summary>
    public CancellationToken Asked => _asked.Token;

    /// <summary>Stop training, checkpoint or not.</summary>
    public CancellationToken GraceOver => _graceOver.Token;

    /// <summary>Stop calling the coordinator. Leases that it has not got back will run out.</summary>
    public CancellationToken TimeUp => _timeUp.Token;

    public bool IsAsked => _asked.IsCancellationRequested;

    public void Ask() => _asked.Cancel();

    /// <summary>Stops the worker in good order, because it cannot go on.</summary>
    public void Fail(Exception failure)
    {
        Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(failure), null);
        Ask();
    }

    public void ThrowIfFailed() => _failure?.Throw();

    public void Dispose()
    {
        _countdown.Dispose();
        _asked.Dispose();
        _graceOver.Dispose();
        _timeUp.Dispose();
    }
}
