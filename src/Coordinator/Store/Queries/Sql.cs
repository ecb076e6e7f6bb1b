using System.Data;
using System.Data.Common;
using System.Runtime.CompilerServices;
using System.Text;

namespace EegSearch.Coordinator.Store.Queries;

/// <summary>SQL written as an interpolated string. Every value becomes a parameter, so text can never become SQL.</summary>
[InterpolatedStringHandler]
internal sealed class Sql(int literalLength, int formattedCount)
{
    // SQLite binds parameters by name, which takes time quadratic in their number.
    private const int RowsPerInsert = 16;

    private readonly List<(string? Literal, Action<DbParameter>? Bind)> _parts = new(
        (2 * formattedCount) + Math.Sign(literalLength)
    );

    public static Sql Join(string separator, IEnumerable<Sql> pieces)
    {
        var joined = new Sql(0, 0);
        foreach (var piece in pieces)
        {
            joined.AppendLiteral(joined._parts.Count == 0 ? string.Empty : separator);
            joined.AppendFormatted(piece);
        }

        return joined;
    }

    public static Sql List(IEnumerable<string> values) => Join(", ", values.Select(value => (Sql)$"{value}"));

    /// <summary>Statements that insert the rows, a few at a time. Rows that already exist are skipped.</summary>
    public static IEnumerable<Sql> Inserts(Sql into, IEnumerable<Sql> rows) =>
        rows.Chunk(RowsPerInsert)
            .Select(chunk => (Sql)$"INSERT INTO {into} VALUES {Join(", ", chunk)} ON CONFLICT DO NOTHING");

    public void AppendLiteral(string text) => _parts.Add((text, null));

    public void AppendFormatted(Sql fragment) => _parts.AddRange(fragment._parts);

    public void AppendFormatted(int? value) => Add(DbType.Int32, value);

    public void AppendFormatted(long? value) => Add(DbType.Int64, value);

    public void AppendFormatted(double? value) => Add(DbType.Double, value);

    public void AppendFormatted(bool value) => Add(DbType.Boolean, value);

    public void AppendFormatted(byte[]? value) => Add(DbType.Binary, value);

    // PostgreSQL refuses NUL in text, and the output of a crashed trainer may contain that character.
    public void AppendFormatted(string? value) => Add(DbType.String, value?.Replace('\0', '\uFFFD'));

    public void ApplyTo(DbCommand command)
    {
        var text = new StringBuilder();
        foreach (var (literal, bind) in _parts)
        {
            text.Append(literal);
            if (bind is not null)
            {
                var parameter = command.CreateParameter();
                parameter.ParameterName = $"@p{command.Parameters.Count}";
                bind(parameter);
                command.Parameters.Add(parameter);
                text.Append(parameter.ParameterName);
            }
        }

        command.CommandText = text.ToString();
    }

    private void Add<T>(DbType type, T value)
    {
        _parts.Add((null, Bind));

        void Bind(DbParameter parameter)
        {
            parameter.DbType = type;
            parameter.Value = value is null ? DBNull.Value : value;
        }
    }
}
