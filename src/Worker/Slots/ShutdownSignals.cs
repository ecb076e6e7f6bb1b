using System.Runtime.ExceptionServices;

namespace EegSearch.Worker.Slots;

/// <summary>
/// The three stages of a worker's shutdown. Each begins a fixed time after the stage before.
/// </summary>
internal sealed class ShutdownSignals : IDisposable
{
    private static readonly TimeSpan _releaseTimeout = TimeSpan.FromSeconds(8);

    private readonly CancellationTokenSource _requested;
    private readonly CancellationTokenSource _graceExpired;
    private readonly CancellationTokenSource _deadlineExpired;
    private readonly CancellationTokenRegistration _countdown;
    private ExceptionDispatchInfo? _failure;

    public ShutdownSignals(TimeSpan grace, TimeProvider time, CancellationToken stopping)
    {
        _graceExpired = new CancellationTokenSource(Timeout.InfiniteTimeSpan, time);
        _deadlineExpired = new CancellationTokenSource(Timeout.InfiniteTimeSpan, time);
        _requested = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        _countdown = _requested.Token.Register(() =>
        {
            _graceExpired.CancelAfter(grace);
            _deadlineExpired.CancelAfter(grace + _releaseTimeout);
        });
    }

    /// <summary>Claim nothing more, and checkpoint at the end of the epoch.</summary>
    public CancellationToken Requested => _requested.Token;

    /// <summary>Stop training, checkpoint or not.</summary>
    public CancellationToken GraceExpired => _graceExpired.Token;

    /// <summary>Stop calling the coordinator. Leases that were not released will run out.</summary>
    public CancellationToken DeadlineExpired => _deadlineExpired.Token;

    public bool IsRequested => _requested.IsCancellationRequested;

    public void Request() => _requested.Cancel();

    /// <summary>Starts a graceful shutdown because of an error that the worker cannot recover from.</summary>
    public void Fail(Exception failure)
    {
        Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(failure), null);
        Request();
    }

    public void ThrowIfFailed() => _failure?.Throw();

    public void Dispose()
    {
        _countdown.Dispose();
        _requested.Dispose();
        _graceExpired.Dispose();
        _deadlineExpired.Dispose();
    }
}
