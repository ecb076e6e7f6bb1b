using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Npgsql;

namespace EegSearch.Coordinator.Store.Providers;

internal sealed class PostgresContext(DbContextOptions<PostgresContext> options) : StoreContext(options)
{
    public override Sql Now => $"(extract(epoch FROM statement_timestamp()) * 1000)::bigint";

    public override int StatementsPerCommand => 64;

    public override IEnumerable<Sql> GiveWayToLocks => [$"SET LOCAL lock_timeout = '50ms'"];
}

internal sealed class PostgresProvider : Provider
{
    // "EEGSRCH" in ASCII: any number that other programs are unlikely to lock.
    private const long MigrationLock = 0x45_45_47_53_52_43_48;

    private readonly NpgsqlConnectionStringBuilder _settings;
    private readonly PooledDbContextFactory<PostgresContext> _contexts;

    public PostgresProvider(NpgsqlConnectionStringBuilder settings)
    {
        _settings = settings;
        _contexts = new(Options(settings.ConnectionString));
    }

    public override string Description =>
        $"postgresql://{_settings.Host}:{_settings.Port}/{_settings.Database}";

    public override bool HasOneWriter => false;

    public override bool IsShareable => true;

    public static DbContextOptions<PostgresContext> Options(string connection) =>
        new DbContextOptionsBuilder<PostgresContext>()
            .UseNpgsql(connection)
            .UseSnakeCaseNamingConvention()
            .Options;

    public override async Task ReachAsync(bool create)
    {
        try
        {
            await using var connection = new NpgsqlConnection(_settings.ConnectionString);
            await connection.OpenAsync();
        }
        catch (PostgresException missing)
            when (create && missing.SqlState == PostgresErrorCodes.InvalidCatalogName)
        {
            await CreateDatabaseAsync();
        }
    }

    public override async Task<StoreContext> ConnectAsync()
    {
        var context = _contexts.CreateDbContext();
        await context.Database.OpenConnectionAsync();
        return context;
    }

    public override async Task<IReadOnlyList<string>> TablesAsync(StoreContext context) =>
        await context.QueryAsync(
            $"SELECT tablename FROM pg_tables WHERE schemaname = current_schema()",
            row => row.GetString(0)
        );

    public override async Task AloneAsync(Func<Task> migrate)
    {
        await using var connection = new NpgsqlConnection(Unpooled(_settings.Database));
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand($"SELECT pg_advisory_lock({MigrationLock})", connection)
        {
            CommandTimeout = 0,
        };
        await command.ExecuteNonQueryAsync();
        await migrate();
    }

    // The statements of one command are one transaction. None waits for a lock, so they cannot deadlock.
    public override Task<List<T>> ClaimAsync<T>(
        StoreContext context,
        IReadOnlyList<Claimant> claimants,
        Func<int, Sql> columns,
        Func<DbDataReader, T> read
    ) =>
        context.QueryAsync(
            Sql.Join(";\n", claimants.Select((claimant, at) => Claim(context, claimant, columns(at)))),
            read
        );

    public override ValueTask DisposeAsync()
    {
        using var connection = new NpgsqlConnection(_settings.ConnectionString);
        NpgsqlConnection.ClearPool(connection);
        return ValueTask.CompletedTask;
    }

    // The nested loop takes lanes in order and stops at the first that yields a row, so only one trial is ever locked.
    private static Sql Claim(StoreContext context, Claimant claimant, Sql columns) =>
        $"""
            WITH chosen AS (
                SELECT t.id, lane.search_id
                FROM ({Lanes(claimant)}) lane
                CROSS JOIN LATERAL (
                    SELECT id FROM trials
                    WHERE search_id = lane.search_id AND dataset = lane.hash AND state = 'queued'
                    ORDER BY rank DESC, id LIMIT 1
                    FOR UPDATE SKIP LOCKED) t
                LIMIT 1),
            started AS (
                INSERT INTO attempts (trial_id, search_id, worker, started_at, lease_until)
                SELECT id, search_id, {claimant.Worker}, {context.Now}, {context.Now} + {(long)
                claimant.Lease.TotalMilliseconds}
                FROM chosen
                RETURNING id, trial_id)
            UPDATE trials SET state = 'running', attempt = (SELECT id FROM started)
            WHERE id = (SELECT trial_id FROM started)
            RETURNING {columns}
            """;

    private string Unpooled(string? database) =>
        new NpgsqlConnectionStringBuilder(_settings.ConnectionString)
        {
            Database = database,
            Pooling = false,
        }.ConnectionString;

    private async Task CreateDatabaseAsync()
    {
        await using var connection = new NpgsqlConnection(Unpooled("postgres"));
        await connection.OpenAsync();
        using var quoting = new NpgsqlCommandBuilder();
        await using var command = new NpgsqlCommand(
            $"CREATE DATABASE {quoting.QuoteIdentifier(_settings.Database!)}",
            connection
        );
        try
        {
            await command.ExecuteNonQueryAsync();
        }
        catch (PostgresException race)
            when (race.SqlState is PostgresErrorCodes.DuplicateDatabase or PostgresErrorCodes.UniqueViolation)
        {
            // Another coordinator, started at the same moment, made it.
        }
    }
}
