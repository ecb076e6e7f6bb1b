using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage;

namespace EegSearch.Coordinator.Store;

/// <summary>Runs plain SQL on a context's open connection, inside its transaction if it has one.</summary>
internal static class SqlExtensions
{
    // SQLite binds parameters by name, in time that grows with their square.
    private const int RowsPerStatement = 16;

    public static async Task<int> ExecuteAsync(this DbContext context, Sql sql)
    {
        await using var command = Command(context, sql);
        return await command.ExecuteNonQueryAsync();
    }

    public static async Task<List<T>> QueryAsync<T>(
        this DbContext context,
        Sql sql,
        Func<DbDataReader, T> read
    )
    {
        await using var command = Command(context, sql);
        await using var reader = await command.ExecuteReaderAsync();
        var rows = new List<T>();
        do
        {
            while (await reader.ReadAsync())
            {
                rows.Add(read(reader));
            }
        } while (await reader.NextResultAsync());
        return rows;
    }

    public static async Task<T?> FirstAsync<T>(this DbContext context, Sql sql, Func<DbDataReader, T> read)
        where T : class => (await context.QueryAsync(sql, read)).FirstOrDefault();

    public static async Task<long?> NumberAsync(this DbContext context, Sql sql) =>
        (await context.QueryAsync(sql, row => row.LongOrNull(0))).FirstOrDefault();

    public static async Task<bool> AnyAsync(this DbContext context, Sql select) =>
        (await context.QueryAsync($"SELECT 1 WHERE EXISTS ({select})", _ => true)).Count > 0;

    /// <summary>Statements that insert the rows, a few at a time.</summary>
    public static IEnumerable<Sql> Inserts(Sql into, IEnumerable<Sql> rows) =>
        rows.Chunk(RowsPerStatement)
            .Select(chunk =>
                (Sql)$"INSERT INTO {into} VALUES {Sql.Join(", ", chunk)} ON CONFLICT DO NOTHING"
            );

    /// <summary>Runs statements in order, several to a round trip where the database is across a network.</summary>
    public static async Task<List<T>> QueryAllAsync<T>(
        this StoreContext context,
        IEnumerable<Sql> statements,
        Func<DbDataReader, T> read
    )
    {
        var rows = new List<T>();
        foreach (var batch in statements.Chunk(context.StatementsPerCommand))
        {
            rows.AddRange(await context.QueryAsync(Sql.Join(";\n", batch), read));
        }

        return rows;
    }

    public static Task ExecuteAllAsync(this StoreContext context, IEnumerable<Sql> statements) =>
        context.QueryAllAsync(statements, _ => true);

    public static string? TextOrNull(this DbDataReader row, int column) =>
        row.IsDBNull(column) ? null : row.GetString(column);

    public static long? LongOrNull(this DbDataReader row, int column) =>
        row.IsDBNull(column) ? null : row.GetInt64(column);

    public static byte[] Bytes(this DbDataReader row, int column) => row.GetFieldValue<byte[]>(column);

    private static DbCommand Command(DbContext context, Sql sql)
    {
        var command = context.Database.GetDbConnection().CreateCommand();
        command.Transaction = context.Database.CurrentTransaction?.GetDbTransaction();
        sql.ApplyTo(command);
        return command;
    }
}
