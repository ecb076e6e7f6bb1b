namespace EegSearch.Coordinator.Store.Queries;

/// <summary>What the statements that both databases share need to know about the database they run on.</summary>
/// <param name="Now">An expression for the milliseconds since 1970 on the database's clock.</param>
/// <param name="StatementsPerCommand">How many statements are sent in one round trip.</param>
/// <param name="ShortLockTimeout">Statements that make a transaction fail instead of waiting long for a lock.</param>
internal sealed record SqlDialect(Sql Now, int StatementsPerCommand, IReadOnlyList<Sql> ShortLockTimeout)
{
    /// <summary>What each transaction starts with.</summary>
    public IReadOnlyList<Sql> TransactionStart { get; init; } = [];

    /// <summary>Statements that give the space of deleted rows back to the file system.</summary>
    public IReadOnlyList<Sql> Shrink { get; init; } = [];
}
