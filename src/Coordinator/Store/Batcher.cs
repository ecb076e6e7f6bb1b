namespace EegSearch.Coordinator.Store;

/// <summary>
/// Requests that arrive while the database is busy with others go to it together, and share its round trips and one
/// commit. A request that arrives alone waits for nothing.
/// </summary>
/// <param name="serve">Answers requests in their order, as one transaction.</param>
/// <param name="longestHoldUp">How long a batch that is slow, or waits for a lock, may keep the next from starting.</param>
internal sealed class Batcher<TRequest, TAnswer>(
    Func<IReadOnlyList<TRequest>, Task<IReadOnlyList<TAnswer>>> serve,
    TimeSpan longestHoldUp
)
{
    private const int MaxBatchSize = 16;

    private readonly Queue<Waiter> _waiting = new();
    private bool _draining;

    public Task<TAnswer> AskAsync(TRequest request)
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

        return waiter.Answer.Task;
    }

    private async Task DrainAsync()
    {
        while (Take() is { Length: > 0 } batch)
        {
            await ServeAsync(batch)
                .WaitAsync(longestHoldUp)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private Waiter[] Take()
    {
        lock (_waiting)
        {
            _draining = _waiting.Count > 0;
            return
            [
                .. Enumerable
                    .Range(0, Math.Min(_waiting.Count, MaxBatchSize))
                    .Select(_ => _waiting.Dequeue()),
            ];
        }
    }

    private async Task ServeAsync(Waiter[] batch)
    {
        try
        {
            var answers = await serve([.. batch.Select(waiter => waiter.Request)]);
            foreach (var (waiter, answer) in batch.Zip(answers))
            {
                waiter.Answer.SetResult(answer);
            }
        }
        catch (Exception error) when (batch is [var only])
        {
            only.Answer.SetException(error);
        }
        catch (Exception)
        {
            // One by one, so that an error reaches only the caller whose request caused it.
            await Task.WhenAll(batch.Select(waiter => ServeAsync([waiter])));
        }
    }

    private sealed record Waiter(TRequest Request, TaskCompletionSource<TAnswer> Answer);
}
