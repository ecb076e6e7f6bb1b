using System.Data.Common;
using EegSearch.Coordinator.Store.Providers;
using EegSearch.Shared.Input;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;

namespace EegSearch.Coordinator.Store;

/// <summary>An open, migrated store, which lends out contexts for one short piece of work each.</summary>
internal sealed class Database(Provider provider) : IAsyncDisposable
{
    private const string HistoryTable = "__EFMigrationsHistory";

    private readonly SemaphoreSlim _writers = provider.HasOneWriter ? new(1) : new(int.MaxValue);

    public string Description => provider.Description;

    /// <summary>Whether an error is the database's doing (down, busy, deadlocked, full), so that trying again may help.</summary>
    public static bool IsOutage(Exception error) =>
        error is DbException or TimeoutException || (error.InnerException is { } cause && IsOutage(cause));

    /// <summary>Connects, refuses a store that is not ours or is newer than we know, and migrates an older one.</summary>
    public async Task OpenAsync(bool create)
    {
        try
        {
            await provider.ReachAsync(create);
            if (await NeedsMigrationAsync())
            {
                await provider.AloneAsync(() => UseAsync(context => context.Database.MigrateAsync()));
            }
        }
        catch (SqliteException error) when (error.SqliteErrorCode == SQLitePCL.raw.SQLITE_NOTADB)
        {
            throw new InputException(
                Description,
                "This is not an SQLite file. Give --database a store, or a path that is free."
            );
        }
        catch (Exception error) when (IsOutage(error) || error is System.Net.Sockets.SocketException)
        {
            throw new ServiceException(
                $"Cannot open the store {Description}: {error.GetBaseException().Message.TrimEnd('.')}. "
                    + "Check --database, and that the database is running and lets this user in.",
                error
            );
        }
    }

    public async Task<T> ReadAsync<T>(Func<StoreContext, Task<T>> read)
    {
        await using var context = await provider.ConnectAsync();
        return await read(context);
    }

    /// <summary>Runs one transaction. Nothing slow belongs in it.</summary>
    public Task<T> WriteAsync<T>(Func<StoreContext, Task<T>> write) =>
        AsWriterAsync(async context =>
        {
            await using var transaction = await context.Database.BeginTransactionAsync();
            var result = await write(context);
            await transaction.CommitAsync();
            return result;
        });

    /// <summary>Runs one statement as its own transaction, and gives the number of rows that it changed.</summary>
    public Task<int> ExecuteAsync(Func<StoreContext, Sql> statement) =>
        AsWriterAsync(context => context.ExecuteAsync(statement(context)));

    public Task<List<T>> ClaimAsync<T>(
        IReadOnlyList<Claimant> claimants,
        Func<int, Sql> columns,
        Func<DbDataReader, T> read
    ) => AsWriterAsync(context => provider.ClaimAsync(context, claimants, columns, read));

    public ValueTask DisposeAsync()
    {
        _writers.Dispose();
        return provider.DisposeAsync();
    }

    private async Task UseAsync(Func<StoreContext, Task> use)
    {
        await using var context = await provider.ConnectAsync();
        await use(context);
    }

    private async Task<T> AsWriterAsync<T>(Func<StoreContext, Task<T>> write)
    {
        await _writers.WaitAsync();
        try
        {
            return await ReadAsync(write);
        }
        finally
        {
            _writers.Release();
        }
    }

    private Task<bool> NeedsMigrationAsync() =>
        ReadAsync(async context =>
        {
            var tables = await provider.TablesAsync(context);
            var applied = tables.Contains(HistoryTable)
                ? await context.QueryAsync($"""SELECT migration_id FROM "__EFMigrationsHistory" """, row =>
                    row.GetString(0)
                )
                : [];
            var known = context.Database.GetMigrations().ToList();
            if (applied.Except(known).FirstOrDefault() is { } newer)
            {
                throw new InputException(
                    Description,
                    $"The store was written by a newer release (it has the migration {newer}). Upgrade EegSearch to open it."
                );
            }

            var ours = context.Model.GetEntityTypes().Select(entity => entity.GetTableName());
            var inTheWay = provider.IsShareable
                ? tables.Intersect(ours)
                : tables.Except(["__EFMigrationsLock"]);
            if (!tables.Contains(HistoryTable) && inTheWay.FirstOrDefault() is { } other)
            {
                throw new InputException(
                    Description,
                    $"This is another program's database (it has a table '{other}'). Name a new one."
                );
            }

            return applied.Count < known.Count;
        });
}
