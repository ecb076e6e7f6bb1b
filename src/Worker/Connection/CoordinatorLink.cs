using System.Diagnostics;
using EegSearch.Protos;
using EegSearch.Worker.Telemetry;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace EegSearch.Worker.Connection;

/// <summary>A worker's calls to its coordinator, each sent again for as long as that is away.</summary>
internal sealed class CoordinatorLink(ServerConnection connection, ILogger log)
{
    // These may be a passing fault or a lasting one, and a lasting one must not hold a trial for ever.
    private const int MaxDoubtfulTries = 6;

    private static readonly TimeSpan _firstPause = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan _longestPause = TimeSpan.FromSeconds(1);

    private long _outageStart;
    private volatile bool _reached;

    public ServerConnection Connection => connection;

    public Workers.WorkersClient Workers { get; } = new(connection.Invoker);

    public BlobClient Blobs { get; } = new(connection);

    public bool InTouch => _reached && Volatile.Read(ref _outageStart) == 0;

    public TimeSpan Outage =>
        Volatile.Read(ref _outageStart) is not 0 and var start
            ? Stopwatch.GetElapsedTime(start)
            : TimeSpan.Zero;

    /// <summary>The coordinator will have nothing to do with this worker as it is set up.</summary>
    public bool IsRejection(RpcException failure) =>
        failure.StatusCode
            is StatusCode.Unauthenticated
                or StatusCode.PermissionDenied
                or StatusCode.FailedPrecondition
        || (
            !_reached
            && (failure.StatusCode == StatusCode.Unimplemented || ServerConnection.IsUntrusted(failure))
        );

    public Task<T> CallAsync<T>(
        Func<Workers.WorkersClient, CallOptions, AsyncUnaryCall<T>> call,
        TimeSpan timeout,
        CancellationToken cancellation
    ) =>
        PersistAsync(
            async () =>
            {
                using var sent = call(
                    Workers,
                    new CallOptions(deadline: DateTime.UtcNow + timeout, cancellationToken: cancellation)
                );
                return await sent;
            },
            cancellation
        );

    /// <exception cref="RpcException">The coordinator answered, and said no.</exception>
    public async Task<T> PersistAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        var doubtful = 0;
        for (var pause = _firstPause; ; pause = pause * 2 < _longestPause ? pause * 2 : _longestPause)
        {
            try
            {
                var answer = await call();
                Answered();
                return answer;
            }
            catch (RpcException) when (cancellation.IsCancellationRequested)
            {
                throw new OperationCanceledException(cancellation);
            }
            catch (RpcException failure) when (!IsRejection(failure) && IsOutage(failure))
            {
                Unanswered(failure);
            }
            catch (RpcException failure) when (IsDoubtful(failure) && ++doubtful < MaxDoubtfulTries)
            {
                log.CallFailed(failure.Status.Detail);
            }

            // Spread out, so that a fleet does not return to a restarted coordinator all at once.
            await Task.Delay(pause * (0.5 + (Random.Shared.NextDouble() / 2)), cancellation);
        }
    }

    // A status that the client made up from a broken connection carries the exception behind it.
    private static bool IsOutage(RpcException failure) =>
        failure.StatusCode
            is StatusCode.Unavailable
                or StatusCode.DeadlineExceeded
                or StatusCode.Cancelled
                or StatusCode.Aborted
        || failure.Status.DebugException is HttpRequestException or IOException;

    private static bool IsDoubtful(RpcException failure) =>
        failure.StatusCode is StatusCode.Unknown or StatusCode.Internal or StatusCode.DataLoss;

    private void Answered()
    {
        _reached = true;
        if (Interlocked.Exchange(ref _outageStart, 0) != 0)
        {
            log.CoordinatorBack(connection.Address);
        }
    }

    private void Unanswered(RpcException failure)
    {
        if (Interlocked.CompareExchange(ref _outageStart, Stopwatch.GetTimestamp(), 0) == 0)
        {
            log.CoordinatorAway(connection.Explain(failure).Message);
        }
    }
}
