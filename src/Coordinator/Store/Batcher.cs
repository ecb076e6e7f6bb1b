namespace EegSearch.Coordinator.Store;

/// <summary>
/// Groups the requests that arrive while the database is busy, so that they share round trips and one commit. A
/// request that arrives while the database is idle is sent at once.
/// </summary>
/// <param name="process">Processes a batch as one transaction, and returns the responses in the same order.</param>
/// <param name="maxBlockingTime">How long a slow or blocked batch may keep the next batch from starting.</param>
/// <param name="time">Measures <paramref name="maxBlockingTime"/>.</param>
internal sealed class Batcher<TRequest, TResponse>(
    Func<IReadOnlyList<TRequest>, Task<IReadOnlyList<TResponse>>> process,
    TimeSpan maxBlockingTime,
    TimeProvider time
)
{
    private const int MaxBatchSize = 16;

    private readonly Queue<Waiter> _waiting = new();
    private bool _draining;

    public Task<TResponse> SendAsync(TRequest request)
    {
        var waiter = new Waiter(request, new(TaskCreationOptions.RunContinuationsAsynchronously));
        lock (_waiting)
        {
            _waiting.Enqueue(waiter);
            if (!_draining)
            {
                _draining = true;
                _ = Task.Run(DrainAsync);
            }
        }

        return waiter.Response.Task;
    }

    private async Task DrainAsync()
    {
        while (TakeBatch() is { Length: > 0 } batch)
        {
            await ProcessAsync(batch)
                .WaitAsync(maxBlockingTime, time)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private Waiter[] TakeBatch()
    {
        lock (_waiting)
        {
            _draining = _waiting.Count > 0;
            var size = Math.Min(_waiting.Count, MaxBatchSize);
            return [.. Enumerable.Range(0, size).Select(_ => _waiting.Dequeue())];
        }
    }

    private async Task ProcessAsync(Waiter[] batch)
    {
        try
        {
            var responses = await process([.. batch.Select(waiter => waiter.Request)]);
            foreach (var (waiter, response) in batch.Zip(responses))
            {
                waiter.Response.SetResult(response);
            }
        }
        catch (Exception error) when (batch is [var only])
        {
            only.Response.SetException(error);
        }
        catch (Exception)
        {
            // Each request is tried again alone, so that an error reaches only the caller that caused it.
            await Task.WhenAll(batch.Select(waiter => ProcessAsync([waiter])));
        }
    }

    private sealed record Waiter(TRequest Request, TaskCompletionSource<TResponse> Response);
}
