using EegSearch.Protos;
using Grpc.Core;

namespace EegSearch.Worker.Slots;

/// <summary>Renews a lease from its claim until its result or failure has been delivered.</summary>
internal sealed class HeldLease : IAsyncDisposable
{
    // A refused heartbeat is also how a cancelled search stops its trials, so heartbeats are frequent even
    // under a long lease.
    private const double MaxIntervalSeconds = 2;
    private const double MinIntervalSeconds = 0.05;
    private const double MinTimeoutSeconds = 1;
    private const double MaxTimeoutSeconds = 10;

    private readonly TimeProvider _time;
    private readonly long _claimed;
    private readonly CancellationTokenSource _lost = new();
    private readonly CancellationTokenSource _done = new();
    private readonly Task _renewal;

    public HeldLease(Lease lease, WorkerSession session)
    {
        Lease = lease;
        _time = session.Time;
        _claimed = _time.GetTimestamp();
        _renewal = RenewAsync(session);
    }

    public Lease Lease { get; }

    /// <summary>
    /// Cancelled when the coordinator says that the attempt is no longer current. While the coordinator is
    /// merely unreachable, training goes on.
    /// </summary>
    public CancellationToken Lost => _lost.Token;

    public TimeSpan Age => _time.GetElapsedTime(_claimed);

    public void Lose() => _lost.Cancel();

    public async ValueTask DisposeAsync()
    {
        await _done.CancelAsync();
        await _renewal.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _done.Dispose();
        _lost.Dispose();
    }

    private async Task RenewAsync(WorkerSession session)
    {
        var interval = TimeSpan.FromSeconds(
            Math.Clamp(Lease.LeaseSeconds / 4, MinIntervalSeconds, MaxIntervalSeconds)
        );

        // A heartbeat that times out is sent again on a new connection, by half a lease after the last one.
        var timeout = TimeSpan.FromSeconds(
            Math.Clamp(Lease.LeaseSeconds / 5, MinTimeoutSeconds, MaxTimeoutSeconds)
        );
        while (!_lost.IsCancellationRequested)
        {
            await Task.Delay(interval, _time, _done.Token)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (_done.IsCancellationRequested)
            {
                return;
            }

            try
            {
                var receipt = await session.Client.CallAsync(
                    (workers, call) => workers.HeartbeatAsync(Lease.Attempt, call),
                    timeout,
                    _done.Token
                );
                if (!receipt.Accepted)
                {
                    Lose();
                }
            }
            catch (RpcException failure)
            {
                if (session.Client.IsRejection(failure))
                {
                    session.FailOnRejection(failure);
                    Lose();
                }
            }
        }
    }
}
