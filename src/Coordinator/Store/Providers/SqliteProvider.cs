using System.Data.Common;
using EegSearch.Shared.Input;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;

namespace EegSearch.Coordinator.Store.Providers;

internal sealed class SqliteContext(DbContextOptions<SqliteContext> options) : StoreContext(options)
{
    public override Sql Now => $"CAST((julianday('now') - 2440587.5) * 86400000 AS INTEGER)";

    public override int StatementsPerCommand => 1;

    // A transaction has the whole file to itself.
    public override IEnumerable<Sql> GiveWayToLocks => [];
}

internal sealed class SqliteProvider : Provider
{
    private readonly string _path;
    private readonly string _connection;
    private readonly PooledDbContextFactory<SqliteContext> _contexts;

    public SqliteProvider(string path)
    {
        _path = path;
        _connection = new SqliteConnectionStringBuilder
        {
            DataSource = path,
            ForeignKeys = true,
            DefaultTimeout = 60,
        }.ConnectionString;
        _contexts = new(Options(_connection));
    }

    public override string Description => _path;

    public override bool HasOneWriter => true;

    public override bool IsShareable => false;

    public static DbContextOptions<SqliteContext> Options(string connection) =>
        new DbContextOptionsBuilder<SqliteContext>()
            .UseSqlite(connection)
            .UseSnakeCaseNamingConvention()
            .Options;

    public override Task ReachAsync(bool create)
    {
        if (Directory.Exists(_path))
        {
            throw new InputException(
                _path,
                "This is a folder. Give --database the path of a file, such as searches.db in it."
            );
        }

        if (!create && !File.Exists(_path))
        {
            throw new InputException(
                _path,
                "There is no store here. Start a search with 'eegsearch run FILE', or name a store with --database or --server."
            );
        }

        Directory.CreateDirectory(Path.GetDirectoryName(_path)!);
        return Task.CompletedTask;
    }

    // With a write-ahead log, NORMAL survives any crash of ours. A power cut may undo the last commits, but never
    // damages the file, and those trials are simply trained again.
    public override async Task<StoreContext> ConnectAsync()
    {
        var context = _contexts.CreateDbContext();
        try
        {
            await context.Database.OpenConnectionAsync();
            await context.ExecuteAsync($"PRAGMA busy_timeout = 5000; PRAGMA synchronous = NORMAL");
            return context;
        }
        catch
        {
            await context.DisposeAsync();
            throw;
        }
    }

    public override async Task<IReadOnlyList<string>> TablesAsync(StoreContext context) =>
        await context.QueryAsync($"SELECT name FROM sqlite_schema WHERE type = 'table'", row =>
            row.GetString(0)
        );

    public override async Task AloneAsync(Func<Task> migrate)
    {
        await using var held = await LockAsync();
        await using (var context = await ConnectAsync())
        {
            // EF Core's own lock is a row, which a process killed while migrating would leave there for ever.
            await context.ExecuteAsync($"PRAGMA journal_mode = WAL; DROP TABLE IF EXISTS __EFMigrationsLock");
        }

        await migrate();
    }

    public override async Task<List<T>> ClaimAsync<T>(
        StoreContext context,
        IReadOnlyList<Claimant> claimants,
        Func<int, Sql> columns,
        Func<DbDataReader, T> read
    )
    {
        await using var transaction = await context.Database.BeginTransactionAsync();
        var claims = claimants.Select((claimant, at) => Claim(context, claimant, columns(at)));
        var claimed = await context.QueryAllAsync(claims, read);
        await transaction.CommitAsync();
        return claimed;
    }

    public override ValueTask DisposeAsync()
    {
        using var connection = new SqliteConnection(_connection);
        SqliteConnection.ClearPool(connection);
        return ValueTask.CompletedTask;
    }

    private static Sql Claim(StoreContext context, Claimant claimant, Sql columns) =>
        $"""
            INSERT INTO attempts (trial_id, search_id, worker, started_at, lease_until)
            SELECT t.id, t.search_id, {claimant.Worker}, {context.Now}, {context.Now} + {(long)
                claimant.Lease.TotalMilliseconds}
            FROM ({Lanes(claimant)}) lane
            CROSS JOIN trials t ON t.id = (
                SELECT id FROM trials
                WHERE search_id = lane.search_id AND dataset = lane.hash AND state = 'queued'
                ORDER BY rank DESC, id LIMIT 1)
            ORDER BY lane.priority DESC, lane.busy, lane.turn, lane.submitted_at, lane.position LIMIT 1;
            UPDATE trials SET state = 'running', attempt = last_insert_rowid()
            WHERE id = (SELECT trial_id FROM attempts WHERE id = last_insert_rowid() AND changes() = 1)
            RETURNING {columns}
            """;

    private async Task<FileStream> LockAsync()
    {
        var path = _path + ".lock";
        while (true)
        {
            try
            {
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Read, FileShare.None);
            }
            catch (IOException) when (File.Exists(path))
            {
                await Task.Delay(TimeSpan.FromMilliseconds(50));
            }
        }
    }
}
