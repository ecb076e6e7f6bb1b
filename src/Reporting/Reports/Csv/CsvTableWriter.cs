using System.Buffers;
using System.Globalization;
using System.Text;
using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Reports.Csv;

/// <summary>
/// One cell, already formatted and escaped. Numbers keep every digit, and a missing value is empty.
/// </summary>
public readonly record struct CsvCell(string? Spelled)
{
    private static readonly SearchValues<char> _formulaStarts = SearchValues.Create("=+-@\t\r\n");
    private static readonly SearchValues<char> _quoted = SearchValues.Create(",;\t\"\r\n");

    public static implicit operator CsvCell(string? text)
    {
        if (string.IsNullOrEmpty(text))
        {
            return default;
        }

        // A spreadsheet runs such text as a formula even if it is quoted, so an apostrophe is put first. A
        // plain number, such as a class named -1, is harmless and is left unchanged.
        const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
        var isFormula =
            text.AsSpan().TrimStart(' ') is [var first, ..]
            && _formulaStarts.Contains(first)
            && !double.TryParse(text, Plain, CultureInfo.InvariantCulture, out _);
        var safe = isFormula ? $"'{text}" : text;
        return new CsvCell(
            safe.AsSpan().ContainsAny(_quoted)
                ? $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
                : safe
        );
    }

    public static implicit operator CsvCell(double? number) =>
        new(
            number is { } known && double.IsFinite(known)
                ? known.ToString(CultureInfo.InvariantCulture)
                : null
        );

    public static implicit operator CsvCell(bool flag) => new(flag ? "true" : "false");

    public static CsvCell Of(Value? value) =>
        value is Value.Number number ? number.Content : value?.ToString();

    /// <summary>Formats a float without the extra digits that converting it to a double would add.</summary>
    public static CsvCell Of(float number) => new(number.ToString(CultureInfo.InvariantCulture));
}

/// <summary>
/// Writes RFC 4180 rows in blocks. Each row gets a last column that says whether the search is leaky.
/// </summary>
internal sealed class CsvTableWriter(TextWriter writer, bool leaky) : IAsyncDisposable
{
    private const int BlockLength = 32 * 1024;

    private readonly StringBuilder _block = new();

    public void Header(params IEnumerable<string> names) =>
        Append([.. names.Select(name => (CsvCell)name)], "leaky");

    public Task RowAsync(params ReadOnlySpan<CsvCell> cells)
    {
        Append(cells, leaky);
        return _block.Length < BlockLength ? Task.CompletedTask : FlushAsync();
    }

    public async ValueTask DisposeAsync() => await FlushAsync();

    private void Append(ReadOnlySpan<CsvCell> cells, CsvCell last)
    {
        foreach (var cell in cells)
        {
            _block.Append(cell.Spelled).Append(',');
        }

        _block.Append(last.Spelled).Append('\n');
    }

    private async Task FlushAsync()
    {
        await writer.WriteAsync(_block.ToString());
        _block.Clear();
    }
}
