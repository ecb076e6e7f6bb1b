using EegSearch.Client;
using EegSearch.Shared.Input;
using EegSearch.Worker.Connection;
using Grpc.Core;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace EegSearch.Worker.Tests;

/// <summary>The calls are stubs, so nothing is sent on the connection.</summary>
public sealed class RetryTests : IDisposable
{
    private readonly ServerConnection _connection = new("http://coordinator.invalid", "token");
    private readonly FakeTimeProvider _time = new();
    private readonly List<string> _warnings = [];
    private StatusCode _status = StatusCode.Unavailable;
    private int _tries;

    [Fact]
    public async Task WorkerCall_DuringAnHourOfOutage_IsRetriedOnceASecondUntilItSucceeds()
    {
        var client = new WorkerClient(_connection, _time, NullLogger.Instance);
        var call = client.RetryAsync(CallAsync, default);

        await AdvanceAsync(seconds: 3600);
        Assert.InRange(_tries, 3600, 3610);
        Assert.Equal(TimeSpan.FromHours(1), client.Outage);
        _status = StatusCode.OK;
        await AdvanceAsync(seconds: 1);

        await call.WaitAsync(WorkerRig.WaitLimit);
        Assert.True(client.IsConnected);
    }

    [Theory]
    [InlineData(StatusCode.Internal, 6)]
    [InlineData(StatusCode.NotFound, 1)]
    [InlineData(StatusCode.Unauthenticated, 1)]
    public async Task WorkerCall_AnsweredWithAnError_GivesUp(StatusCode status, int tries)
    {
        _status = status;
        var call = new WorkerClient(_connection, _time, NullLogger.Instance).RetryAsync(CallAsync, default);

        await AdvanceAsync(seconds: 10);

        await Assert.ThrowsAsync<RpcException>(() => call.WaitAsync(WorkerRig.WaitLimit));
        Assert.Equal(tries, _tries);
    }

    [Theory]
    [InlineData(false, 1, 0)]
    [InlineData(true, 61, 1)]
    public async Task SearchCall_DuringAnOutage_IsRetriedForAMinuteIfTheServerEverAnswered(
        bool answered,
        int tries,
        int warnings
    )
    {
        var client = new SearchClient(_connection, _time, _warnings.Add) { HasAnswered = answered };
        var call = client.CallAsync(CallAsync, default);

        await AdvanceAsync(seconds: 100);

        await Assert.ThrowsAsync<ServiceException>(() => call.WaitAsync(WorkerRig.WaitLimit));
        Assert.Equal((tries, warnings), (_tries, _warnings.Count));
    }

    public void Dispose() => _connection.Dispose();

    private Task<int> CallAsync()
    {
        _tries++;
        return _status == StatusCode.OK
            ? Task.FromResult(_tries)
            : throw new RpcException(new Status(_status, "No."));
    }

    // On a pool thread, with no synchronization context, each retry runs inside the Advance that makes it
    // due.
    private Task AdvanceAsync(int seconds) =>
        Task.Run(() =>
        {
            for (var second = 0; second < seconds; second++)
            {
                _time.Advance(TimeSpan.FromSeconds(1));
            }
        });
}
