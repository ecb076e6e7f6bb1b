using System.Collections.Concurrent;
using EegSearch.Coordinator.Store;

namespace EegSearch.Coordinator.Tests.Service;

/// <summary>
/// The request 0 keeps the batcher busy until the test releases it. A negative request fails its batch.
/// </summary>
public sealed class BatcherTests
{
    private readonly ConcurrentQueue<int[]> _batches = new();
    private readonly TaskCompletionSource _busy = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _release = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Fact]
    public async Task Send_WhileABatchIsProcessed_JoinsTheNextBatch()
    {
        var batcher = await BusyAsync(Timeout.InfiniteTimeSpan);
        var answers = Task.WhenAll(Enumerable.Range(1, 20).Select(batcher.SendAsync));

        _release.SetResult();

        Assert.Equal(Enumerable.Range(1, 20).Select(request => request * request), await answers);
        Assert.Equal([1, 16, 4], _batches.Select(batch => batch.Length));
    }

    [Fact]
    public async Task Send_BesideARequestThatFails_IsAnsweredAllTheSame()
    {
        var batcher = await BusyAsync(Timeout.InfiniteTimeSpan);
        var (before, bad, after) = (batcher.SendAsync(2), batcher.SendAsync(-1), batcher.SendAsync(3));

        _release.SetResult();

        Assert.Equal((4, 9), (await before, await after));
        await Assert.ThrowsAsync<InvalidDataException>(() => bad);
        Assert.Equal([2, -1, 3], _batches.ElementAt(1));
    }

    [Fact]
    public async Task Send_BehindABatchThatNeverEnds_IsAnswered()
    {
        var batcher = await BusyAsync(TimeSpan.FromMilliseconds(1));

        Assert.Equal(25, await batcher.SendAsync(5).WaitAsync(TestService.TestTimeout));
    }

    private async Task<Batcher<int, int>> BusyAsync(TimeSpan maxBlockingTime)
    {
        var batcher = new Batcher<int, int>(SquareAsync, maxBlockingTime, TimeProvider.System);
        _ = batcher.SendAsync(0);
        await _busy.Task;
        return batcher;
    }

    private async Task<IReadOnlyList<int>> SquareAsync(IReadOnlyList<int> requests)
    {
        _batches.Enqueue([.. requests]);
        if (requests is [0])
        {
            _busy.SetResult();
            await _release.Task;
        }

        return requests.Min() < 0
            ? throw new InvalidDataException()
            : [.. requests.Select(request => request * request)];
    }
}
