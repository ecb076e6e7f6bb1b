using EegSearch.Protos;
using EegSearch.Worker.Connection;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Polly;
using Polly.Retry;

namespace EegSearch.Client;

/// <summary>
/// A worker's calls to its coordinator. Each call is retried for as long as the coordinator is unreachable.
/// </summary>
internal sealed class WorkerClient
{
    // A server error may be transient or permanent, and a permanent error must not hold a trial for ever.
    private const int MaxServerErrorRetries = 5;

    private static readonly TimeSpan _firstDelay = TimeSpan.FromMilliseconds(70);

    // Well under a lease, so that a heartbeat reaches a restarted coordinator before the lease runs out.
    private static readonly TimeSpan _maxDelay = TimeSpan.FromSeconds(1);

    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly ResiliencePipeline _retries;
    private long _outageStart;
    private volatile bool _everConnected;

    public WorkerClient(ServerConnection connection, TimeProvider time, ILogger log)
    {
        (Connection, _time, _log) = (connection, time, log);
        Workers = new Workers.WorkersClient(connection.Invoker);
        Blobs = new BlobClient(connection);
        _retries = new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(
                BackOff(IsServerError, MaxServerErrorRetries, failure =>
                    log.CallFailed(failure.Status.Detail)
                )
            )
            .AddRetry(BackOff(IsOutage, int.MaxValue, OnOutage))
            .Build();
    }

    public ServerConnection Connection { get; }

    public Workers.WorkersClient Workers { get; }

    public BlobClient Blobs { get; }

    public bool IsConnected => _everConnected && Volatile.Read(ref _outageStart) == 0;

    /// <summary>How long the coordinator has been unreachable, or zero.</summary>
    public TimeSpan Outage =>
        Volatile.Read(ref _outageStart) is not 0 and var start ? _time.GetElapsedTime(start) : TimeSpan.Zero;

    /// <summary>Whether the coordinator refuses this worker's token, version or TLS set-up.</summary>
    public bool IsRejection(RpcException failure) =>
        failure.StatusCode switch
        {
            StatusCode.Unauthenticated or StatusCode.PermissionDenied or StatusCode.FailedPrecondition =>
                true,
            StatusCode.Unimplemented => !_everConnected,
            _ => !_everConnected && ServerConnection.IsUntrusted(failure),
        };

    /// <summary>Makes a unary call with retries. The timeout applies to each try.</summary>
    public Task<T> CallAsync<T>(
        Func<Workers.WorkersClient, CallOptions, AsyncUnaryCall<T>> call,
        TimeSpan timeout,
        CancellationToken cancellation
    ) =>
        RetryAsync(
            async () =>
            {
                using var sent = call(Workers, Deadline.After(timeout, cancellation));
                return await sent;
            },
            cancellation
        );

    /// <exception cref="RpcException">The coordinator answered with an error.</exception>
    public async Task<T> RetryAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        var answer = await _retries.ExecuteAsync(TryAsync, cancellation);
        OnAnswer();
        return answer;

        async ValueTask<T> TryAsync(CancellationToken token)
        {
            try
            {
                return await call();
            }
            catch (RpcException) when (token.IsCancellationRequested)
            {
                throw new OperationCanceledException(token);
            }
            catch (RpcException unanswered) when (unanswered.StatusCode == StatusCode.DeadlineExceeded)
            {
                Connection.Reconnect();
                throw;
            }
        }
    }

    private static RetryStrategyOptions BackOff(
        Func<RpcException, bool> shouldRetry,
        int maxRetries,
        Action<RpcException> onRetry
    ) =>
        new()
        {
            ShouldHandle = new PredicateBuilder().Handle(shouldRetry),
            MaxRetryAttempts = maxRetries,
            BackoffType = DelayBackoffType.Exponential,
            Delay = _firstDelay,
            MaxDelay = _maxDelay,

            // Jitter keeps many workers from returning to a restarted coordinator at the same moment.
            UseJitter = true,
            OnRetry = retry =>
            {
                onRetry((RpcException)retry.Outcome.Exception!);
                return ValueTask.CompletedTask;
            },
        };

    private static bool IsServerError(RpcException failure) =>
        failure.StatusCode is StatusCode.Unknown or StatusCode.Internal or StatusCode.DataLoss;

    private bool IsOutage(RpcException failure)
    {
        var unanswered =
            failure.StatusCode
            is StatusCode.Unavailable
                or StatusCode.DeadlineExceeded
                or StatusCode.Cancelled
                or StatusCode.Aborted;

        // When the connection breaks, the gRPC client makes up a status and attaches the cause to it.
        var connectionBroke = failure.Status.DebugException is HttpRequestException or IOException;
        return (unanswered || connectionBroke) && !IsRejection(failure);
    }

    private void OnAnswer()
    {
        _everConnected = true;
        if (Interlocked.Exchange(ref _outageStart, 0) != 0)
        {
            _log.CoordinatorBack(Connection.Address);
        }
    }

    private void OnOutage(RpcException failure)
    {
        if (Interlocked.CompareExchange(ref _outageStart, _time.GetTimestamp(), 0) == 0)
        {
            _log.CoordinatorAway(Connection.Explain(failure).Message);
        }
    }
}
