using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Store.Queries;
using EegSearch.Tests;
using Grpc.Core;
using Npgsql;

namespace EegSearch.Coordinator.Tests.Service;

/// <summary>
/// What every store must do. Each test gets an empty store. The parts of this class group the tests by topic.
/// </summary>
public abstract partial class StoreContract : IAsyncLifetime
{
    private TestService? _service;

    protected abstract string Address { get; }

    private protected TestService Service => _service!;

    private protected abstract Sql RefuseTrialsOfTheSearchCalledBroken { get; }

    public virtual async ValueTask InitializeAsync() => _service = await TestService.StartAsync(Address);

    public virtual async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        if (_service is not null)
        {
            await _service.DisposeAsync();
        }
    }

    private static async Task<string> RefusedAsync(StatusCode code, Func<Task> call)
    {
        var refusal = await Assert.ThrowsAsync<RpcException>(call);
        Assert.Equal(code, refusal.StatusCode);
        return refusal.Status.Detail;
    }
}

public sealed class SqliteStoreTests : StoreContract
{
    private ScratchFolder Folder { get; } = new();

    protected override string Address => Folder.PathOf("searches.db");

    private protected override Sql RefuseTrialsOfTheSearchCalledBroken =>
        $"""
            CREATE TRIGGER refuse BEFORE INSERT ON trials
            WHEN NEW.search_id IN (SELECT id FROM searches WHERE name = 'broken')
            BEGIN SELECT RAISE(ABORT, 'planted fault'); END
            """;

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        Folder.Dispose();
    }
}

public sealed class PostgresStoreTests : StoreContract
{
    private TestDatabase? _database;

    protected override string Address => _database!.Url;

    private protected override Sql RefuseTrialsOfTheSearchCalledBroken =>
        $"""
            CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                IF NEW.search_id IN (SELECT id FROM searches WHERE name = 'broken') THEN RAISE 'planted fault'; END IF;
                RETURN NEW;
            END $$;
            CREATE TRIGGER refuse BEFORE INSERT ON trials FOR EACH ROW EXECUTE FUNCTION refuse()
            """;

    [Fact]
    public async Task CompleteBatch_WhileAnotherTransactionHoldsOneOfItsTrials_TimesOut()
    {
        await Service.SubmitAsync();
        var (free, held) = (await Service.ClaimAsync(), await Service.ClaimAsync());
        await using var other = await TestDatabase.ConnectAsync(Address);
        await using var locking = new NpgsqlCommand(
            $"BEGIN; SELECT 1 FROM trials WHERE id = {held.Trial} FOR UPDATE",
            other
        );
        await locking.ExecuteNonQueryAsync();

        var error = await Assert.ThrowsAsync<PostgresException>(() =>
            CompleteTogetherAsync(Completion(free), Completion(held))
        );

        Assert.Equal(PostgresErrorCodes.LockNotAvailable, error.SqlState);
        Assert.True(await Service.CompleteAsync(free));
    }

    [Fact]
    public async Task Query_CancelledWhileItRuns_StopsAndIsNotAnOutage()
    {
        var database = Service.Get<Database>();
        using var cancellation = new CancellationTokenSource();
        var query = database.ExecuteAsync($"SELECT pg_sleep(600)", cancellation.Token);
        while (
            !await database.ExistsAsync(
                $"SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'",
                default
            )
        )
        {
            Assert.False(query.IsCompleted);
        }

        await cancellation.CancelAsync();

        var error = await Assert.ThrowsAnyAsync<OperationCanceledException>(() => query);
        Assert.False(StoreErrors.IsOutage(error));
    }

    public override async ValueTask InitializeAsync()
    {
        _database = await TestDatabase.CreateAsync();
        await base.InitializeAsync();
    }

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        if (_database is not null)
        {
            await _database.DisposeAsync();
        }
    }
}
