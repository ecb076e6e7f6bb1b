using System.Data.Common;
using Microsoft.Data.Sqlite;
using Npgsql;
using static SQLitePCL.raw;

namespace EegSearch.Coordinator.Store;

/// <summary>
/// Tells errors that are the database's condition from errors that are one statement's fault.
/// </summary>
internal static class StoreErrors
{
    // PostgreSQL's classes for connections, transaction state (such as read-only), signing in, a missing database,
    // conflicts, resources, locks, an operator's action, and the system beneath.
    private static readonly string[] _outageClasses = ["08", "25", "28", "3D", "40", "53", "55", "57", "58"];

    /// <summary>
    /// Whether the database is down, busy, deadlocked, read-only or full, so that trying again may help.
    /// </summary>
    public static bool IsOutage(Exception error) =>
        CauseOf(error) switch
        {
            PostgresException { SqlState: var state } => _outageClasses.Contains(state[..2])
                || state == PostgresErrorCodes.InsufficientPrivilege,
            SqliteException { SqliteErrorCode: var code } => code
                is not (SQLITE_ERROR or SQLITE_CONSTRAINT or SQLITE_MISMATCH or SQLITE_TOOBIG),
            var cause => cause is not null,
        };

    /// <summary>Whether the error came from the database, as an outage or not.</summary>
    public static bool IsFromDatabase(Exception error) => CauseOf(error) is not null;

    public static bool IsReadOnlySession(Exception error) =>
        CauseOf(error) is PostgresException { SqlState: PostgresErrorCodes.ReadOnlySqlTransaction };

    /// <summary>
    /// Why an SQLite file cannot be written, if that is the error. Waiting would not mend it.
    /// </summary>
    public static string? WhyUnwritable(Exception error) =>
        (CauseOf(error) as SqliteException)?.SqliteErrorCode switch
        {
            SQLITE_FULL => "Its disk is full",
            SQLITE_IOERR => "Its disk failed, or it is larger than this system lets a file be",
            SQLITE_READONLY => "It is read-only",
            SQLITE_CORRUPT => "It is damaged",
            _ => null,
        };

    // A cancelled query has no cause here, although Npgsql wraps a database error in the cancellation.
    private static Exception? CauseOf(Exception? error) =>
        error switch
        {
            null or OperationCanceledException => null,
            DbException or TimeoutException => error,
            _ => CauseOf(error.InnerException),
        };
}
