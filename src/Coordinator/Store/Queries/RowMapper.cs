using System.Data.Common;
using System.Reflection;
using Dapper;

namespace EegSearch.Coordinator.Store.Queries;

/// <summary>Has Dapper fill a row's properties by name: the column <c>fold_key</c> sets <c>FoldKey</c>.</summary>
/// <remarks>
/// Dapper takes each column's type from the first row, and SQLite types each value separately. So an expression must
/// give the same type in every row: write <c>coalesce(sum(cost), 0.0)</c>, not <c>coalesce(sum(cost), 0)</c>.
/// </remarks>
internal static class RowMapper<TRow>
    where TRow : class
{
    // Dapper's own option for underscores is process-wide, and its default map skips a misspelled column silently.
    static RowMapper() =>
        SqlMapper.SetTypeMap(typeof(TRow), new CustomPropertyTypeMap(typeof(TRow), PropertyFor));

    /// <summary>The reader must be on the first row of a result set.</summary>
    internal static Func<DbDataReader, TRow> For(DbDataReader reader) => reader.GetRowParser<TRow>();

    private static PropertyInfo PropertyFor(Type row, string column) =>
        row.GetProperty(
            column.Replace("_", string.Empty, StringComparison.Ordinal),
            BindingFlags.Public | BindingFlags.Instance | BindingFlags.IgnoreCase
        ) ?? throw new InvalidOperationException($"{row.Name} has no property for the column '{column}'.");
}
