using EegSearch.Protos;
using EegSearch.Shared.Input;
using EegSearch.Worker.Connection;
using Grpc.Core;
using Polly;
using Polly.Retry;

namespace EegSearch.Client;

/// <summary>
/// A command's calls to a coordinator. A failed call throws an <see cref="InputException"/> or a
/// <see cref="ServiceException"/> whose message is meant for the user.
/// </summary>
/// <param name="connection">Carries the client token.</param>
/// <param name="time">Times the pauses between retries.</param>
/// <param name="warn">Receives a message when a call is first retried.</param>
internal sealed class SearchClient(ServerConnection connection, TimeProvider time, Action<string> warn)
{
    private const int MaxRetries = 60;

    private static readonly TimeSpan _retryDelay = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan _callTimeout = TimeSpan.FromMinutes(30);

    private static readonly TimeSpan _quietWait = TimeSpan.FromSeconds(3);

    private readonly Searches.SearchesClient _searches = new(connection.Invoker);

    public BlobClient Blobs { get; } = new(connection);

    /// <summary>Receives a message when a call has taken a few seconds.</summary>
    public Action<string>? Waiting { get; init; }

    /// <summary>
    /// Calls are retried only once the server is known to be there, so that a wrong address fails at once.
    /// </summary>
    public bool HasAnswered { get; set; }

    /// <summary>
    /// Makes a call that is safe to repeat, and retries it for a minute while the coordinator or its database
    /// restarts.
    /// </summary>
    /// <param name="call">Makes the call.</param>
    /// <param name="awaited">What the coordinator is asked to do, to end the sentence "Waiting for it to".</param>
    /// <param name="cancellation">Ends the waiting.</param>
    public async Task<T> CallAsync<T>(Func<Task<T>> call, string awaited, CancellationToken cancellation)
    {
        await using var notice = time.CreateTimer(
            _ => Waiting?.Invoke($"Waiting for {connection.Address} to {awaited}."),
            null,
            _quietWait,
            Timeout.InfiniteTimeSpan
        );
        return await CallWithRetriesAsync(call, MaxRetries, cancellation);
    }

    public Task<T> CallAsync<T>(Func<Task<T>> call, CancellationToken cancellation) =>
        CallAsync(call, "answer", cancellation);

    public Task<T> CallTokensAsync<T>(
        Func<NamedTokens.NamedTokensClient, CallOptions, AsyncUnaryCall<T>> call,
        CancellationToken cancellation
    ) =>
        CallAsync(
            () => call(new(connection.Invoker), Deadline.After(_callTimeout, cancellation)).ResponseAsync,
            cancellation
        );

    public Task<T> CallAsync<T>(
        Func<Searches.SearchesClient, CallOptions, AsyncUnaryCall<T>> call,
        CancellationToken cancellation
    ) =>
        CallAsync(
            () => call(_searches, Deadline.After(_callTimeout, cancellation)).ResponseAsync,
            cancellation
        );

    /// <summary>
    /// Passes on each status of a search until the search ends, however long its coordinator is unreachable.
    /// </summary>
    /// <returns>The final status.</returns>
    public Task<SearchStatus> WatchAsync(
        string search,
        Action<SearchStatus> onStatus,
        CancellationToken cancellation
    )
    {
        return CallWithRetriesAsync(WatchOnceAsync, int.MaxValue, cancellation);

        async Task<SearchStatus> WatchOnceAsync()
        {
            using var watch = _searches.Watch(
                new SearchName { Search = search },
                cancellationToken: cancellation
            );
            await foreach (var status in watch.ResponseStream.ReadAllAsync(cancellation))
            {
                onStatus(status);
                if (status.Ended is not null)
                {
                    return status;
                }
            }

            throw new RpcException(new Status(StatusCode.Unavailable, "The coordinator stopped."));
        }
    }

    /// <summary>Writes a report or table to a file. A retry writes the file again from its start.</summary>
    public Task DownloadDocumentAsync(DocumentRequest request, Stream file, CancellationToken cancellation)
    {
        return CallAsync(DownloadOnceAsync, $"send the {request.Document}", cancellation);

        async Task<long> DownloadOnceAsync()
        {
            file.SetLength(0);
            using var document = _searches.GetDocument(request, cancellationToken: cancellation);
            await foreach (var chunk in document.ResponseStream.ReadAllAsync(cancellation))
            {
                await file.WriteAsync(chunk.Data.Memory, cancellation);
            }

            return file.Length;
        }
    }

    // Polly is used only after a first failure, because loading it would add a tenth to a short command's
    // time.
    private async Task<T> CallWithRetriesAsync<T>(
        Func<Task<T>> call,
        int maxRetries,
        CancellationToken cancellation
    )
    {
        try
        {
            try
            {
                var answer = await call();
                HasAnswered = true;
                return answer;
            }
            catch (RpcException failure) when (HasAnswered && IsTransient(failure, cancellation))
            {
                warn($"{Explain(failure).Message} Trying again.");
                return await RetryAsync(call, maxRetries, cancellation);
            }
        }
        catch (RpcException failure) when (!cancellation.IsCancellationRequested)
        {
            throw Explain(failure);
        }
    }

    private async Task<T> RetryAsync<T>(Func<Task<T>> call, int maxRetries, CancellationToken cancellation)
    {
        var options = new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<RpcException>(failure =>
                IsTransient(failure, cancellation)
            ),
            MaxRetryAttempts = maxRetries - 1,
            Delay = _retryDelay,
        };
        var pipeline = new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(options)
            .Build();
        await Task.Delay(_retryDelay, time, cancellation);
        return await pipeline.ExecuteAsync(async _ => await call(), cancellation);
    }

    private static bool IsTransient(RpcException failure, CancellationToken cancellation) =>
        !cancellation.IsCancellationRequested
        && failure.StatusCode
            is StatusCode.Unavailable
                or StatusCode.Internal
                or StatusCode.Cancelled
                or StatusCode.DataLoss;

    private Exception Explain(RpcException failure)
    {
        var isBadInput =
            failure.StatusCode
            is StatusCode.InvalidArgument
                or StatusCode.NotFound
                or StatusCode.FailedPrecondition
                or StatusCode.ResourceExhausted;
        if (!isBadInput)
        {
            return connection.Explain(failure);
        }

        var lines = failure.Status.Detail.Split('\n');
        return new InputException([.. lines.Select(line => new InputError(new Place(string.Empty), line))]);
    }
}
