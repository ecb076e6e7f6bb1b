using System.Net;
using EegSearch.Coordinator.Store;
using EegSearch.Tests;
using Grpc.Core;
using Npgsql;
using static EegSearch.Coordinator.Tests.Service.TestService;

namespace EegSearch.Coordinator.Tests.Service;

/// <summary>A coordinator whose PostgreSQL misbehaves without going down.</summary>
public sealed class OutageTests : IAsyncLifetime
{
    private TestDatabase _postgres = null!;
    private Link _link = null!;
    private TestService _service = null!;

    public async ValueTask InitializeAsync()
    {
        _postgres = await TestDatabase.CreateAsync();
        _link = new Link(_postgres.Url);
        _service = await StartAsync(
            new CoordinatorOptions
            {
                Database = _link.Url,
                Tokens = Tokens,
                HttpPort = 0,
            }
        );
    }

    public async ValueTask DisposeAsync()
    {
        await _service.DisposeAsync();
        _link.Dispose();
        await _postgres.DisposeAsync();
    }

    [Fact]
    public async Task Connections_ThatGoSilent_AreGivenUpWhileMetricsAnswer()
    {
        var search = await _service.SubmitAsync();

        // Concurrent calls fill the pool, so that each of the three calls below gets a connection that is silent.
        await Task.WhenAll(
            Enumerable
                .Range(0, 16)
                .Select(_ => _service.Get<Database>().ExecuteAsync($"SELECT pg_sleep(0.5)", default))
        );

        _link.Silence();
        var (ready, metrics, call) = (
            _service.GetHttpAsync("/healthz/ready"),
            _service.GetHttpAsync("/metrics"),
            _service.StatusAsync(search)
        );

        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await ready).StatusCode);
        Assert.Contains(
            "eegsearch_attempts_total",
            await (await metrics).Content.ReadAsStringAsync(),
            StringComparison.Ordinal
        );

        // A statement's own timeout, which takes two minutes, has another message.
        Assert.Contains(
            "stopped answering",
            (await Assert.ThrowsAsync<RpcException>(() => call)).Status.Detail,
            StringComparison.Ordinal
        );
        await UntilReadinessIsAsync(HttpStatusCode.OK);
        Assert.Equal(10, (await _service.WorkAsync(search)).Count);
    }

    [Fact]
    public async Task Database_ReadOnlyForAWhile_IsNotReadyButReadableAndThenRecovers()
    {
        var search = await _service.SubmitAsync();

        await TestDatabase.SetReadOnlyAsync(_postgres.Url, true);
        for (var probe = 0; probe < 20; probe++)
        {
            Assert.Equal(
                HttpStatusCode.ServiceUnavailable,
                (await _service.GetHttpAsync("/healthz/ready")).StatusCode
            );
        }

        Assert.Equal(
            StatusCode.Unavailable,
            (await Assert.ThrowsAsync<RpcException>(() => _service.TryClaimAsync())).StatusCode
        );
        Assert.Equal(8, (await _service.StatusAsync(search)).Counts.Queued);
        await TestDatabase.SetReadOnlyAsync(_postgres.Url, false);

        await UntilReadinessIsAsync(HttpStatusCode.OK);
        Assert.Equal(10, (await _service.WorkAsync(search)).Count);
    }

    [Fact]
    public async Task Planner_WaitingOnALock_StopsOnlyThatSearchButFailsReadinessIfItCanSeeNone()
    {
        var (locked, free) = (
            await _service.SubmitAsync(SearchText(seed: 1)),
            await _service.SubmitAsync(SearchText(seed: 2))
        );
        await using var other = await TestDatabase.ConnectAsync(_postgres.Url);
        await RunAsync($"BEGIN; SELECT 1 FROM searches WHERE id = '{locked}' FOR NO KEY UPDATE");
        for (var trial = 0; trial < 8; trial++)
        {
            await _service.CompleteAsync((await _service.Get<TrialQueue>().ClaimAsync(ClaimantOf(locked)))!);
        }

        await _service.WorkAsync(free);
        Assert.Equal(
            ("running", "finished"),
            ((await _service.StatusAsync(locked)).State, (await _service.StatusAsync(free)).State)
        );

        await RunAsync("ROLLBACK; BEGIN; LOCK TABLE units");
        await UntilReadinessIsAsync(HttpStatusCode.ServiceUnavailable);
        await RunAsync("ROLLBACK");
        await UntilReadinessIsAsync(HttpStatusCode.OK);

        async Task RunAsync(string sql)
        {
            await using var command = new NpgsqlCommand(sql, other);
            await command.ExecuteNonQueryAsync();
        }
    }

    private async Task UntilReadinessIsAsync(HttpStatusCode wanted)
    {
        using var patience = new CancellationTokenSource(TestTimeout);
        while ((await _service.GetHttpAsync("/healthz/ready")).StatusCode != wanted)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(100), patience.Token);
        }
    }
}
