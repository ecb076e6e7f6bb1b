using System.Collections.Concurrent;
using EegSearch.Coordinator.Store;

namespace EegSearch.Coordinator.Tests.Service;

/// <summary>The request 0 keeps the batcher busy until the test lets it go, and a negative one fails its batch.</summary>
public sealed class BatcherTests
{
    private readonly ConcurrentQueue<int[]> _batches = new();
    private readonly TaskCompletionSource _busy = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _letGo = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Fact]
    public async Task Ask_WhileABatchIsServed_GoesWithTheOthersThatWait()
    {
        var batcher = await BusyAsync(Timeout.InfiniteTimeSpan);
        var answers = Task.WhenAll(Enumerable.Range(1, 20).Select(batcher.AskAsync));

        _letGo.SetResult();

        Assert.Equal(Enumerable.Range(1, 20).Select(request => request * request), await answers);
        Assert.Equal([1, 16, 4], _batches.Select(batch => batch.Length));
    }

    [Fact]
    public async Task Ask_BesideARequestThatFails_IsAnsweredAllTheSame()
    {
        var batcher = await BusyAsync(Timeout.InfiniteTimeSpan);
        var (before, bad, after) = (batcher.AskAsync(2), batcher.AskAsync(-1), batcher.AskAsync(3));

        _letGo.SetResult();

        Assert.Equal((4, 9), (await before, await after));
        await Assert.ThrowsAsync<InvalidDataException>(() => bad);
        Assert.Equal([2, -1, 3], _batches.ElementAt(1));
    }

    [Fact]
    public async Task Ask_BehindABatchThatNeverEnds_IsAnswered()
    {
        var batcher = await BusyAsync(TimeSpan.FromMilliseconds(1));

        Assert.Equal(25, await batcher.AskAsync(5).WaitAsync(TestService.Patience));
    }

    private async Task<Batcher<int, int>> BusyAsync(TimeSpan longestHoldUp)
    {
        var batcher = new Batcher<int, int>(SquareAsync, longestHoldUp);
        _ = batcher.AskAsync(0);
        await _busy.Task;
        return batcher;
    }

    private async Task<IReadOnlyList<int>> SquareAsync(IReadOnlyList<int> requests)
    {
        _batches.Enqueue([.. requests]);
        if (requests is [0])
        {
            _busy.SetResult();
            await _letGo.Task;
        }

        return requests.Min() < 0
            ? throw new InvalidDataException()
            : [.. requests.Select(request => request * request)];
    }
}
