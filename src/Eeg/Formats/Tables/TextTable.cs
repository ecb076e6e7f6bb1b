using System.Text.RegularExpressions;
using EegSearch.Shared.Input;
using nietras.SeparatedValues;

namespace EegSearch.Eeg.Formats.Tables;

/// <summary>A row's cells, trimmed and unquoted, and the line that it starts on.</summary>
internal sealed record TableRow(int Line, string[] Cells)
{
    public bool IsBlank => Cells.All(cell => cell.Length == 0);

    /// <summary>Without the empty cells that a spreadsheet adds at the end.</summary>
    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    public string this[int column] => (uint)column < (uint)Cells.Length ? Cells[column] : string.Empty;
}

/// <summary>
/// A table as people save it: any encoding and separator, with titles and comments above and blank rows
/// within.
/// </summary>
/// <param name="Path">The file.</param>
/// <param name="Separator">What lies between cells. A space stands for any run of them.</param>
/// <param name="Header">Null where the table has none.</param>
/// <param name="Sample">The first rows below the header, to judge columns by.</param>
internal sealed partial record TextTable(
    string Path,
    char Separator,
    TableRow? Header,
    IReadOnlyList<TableRow> Sample
)
{
    private const int SampleLines = 400;
    private const int SampleCharacters = 1 << 20;

    // A comma is tried late, because it may be the decimal mark.
    private static readonly char[] _separators = ['\t', ';', '|', ',', ' '];

    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>The lines above the table, where a recorder may name itself and its rate.</summary>
    public string Preamble { get; private init; } = string.Empty;

    /// <summary>
    /// Tries each separator until <paramref name="findHeader"/> gives the header's position, or -1 for a
    /// table with none.
    /// </summary>
    public static TextTable? Open(string path, Func<IReadOnlyList<TableRow>, int?> findHeader)
    {
        using var reader = TextFile.Open(path);
        var buffer = new char[Math.Min(SampleCharacters, reader.BaseStream.Length + 1)];
        var length = reader.ReadBlock(buffer);
        var lines = new string(buffer, 0, length)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Split(['\n', '\r'], SampleLines + 1);
        var whole = lines.Length > SampleLines || length == buffer.Length ? lines[..^1] : lines;

        // A title may have a lone quotation mark, which would swallow the lines below it.
        var sample = string.Concat(
            whole.Select(line =>
                (IsComment(line) || line.AsSpan().Count('"') % 2 != 0 ? string.Empty : line) + '\n'
            )
        );
        foreach (var separator in _separators)
        {
            var rows = Parse(new StringReader(sample), separator, linesBefore: 0, path).ToList();
            if (findHeader(rows) is { } header)
            {
                return new TextTable(path, separator, header < 0 ? null : rows[header], rows[(header + 1)..])
                {
                    Preamble = string.Join(
                        '\n',
                        whole.Take((rows.ElementAtOrDefault(Math.Max(header, 0))?.Line ?? 1) - 1)
                    ),
                    Warnings =
                        reader.CurrentEncoding.CodePage == TextFile.LegacyCodePage
                            ?
                            [
                                $"{System.IO.Path.GetFileName(path)} is not UTF-8, and is read as Windows-1252. "
                                    + "If names look wrong, save it as UTF-8.",
                            ]
                            : [],
                };
            }
        }

        return null;
    }

    /// <summary>
    /// Equal for two spellings of a column's name, such as <c>Trial Type</c> and <c>trial_type</c>.
    /// </summary>
    public static string Key(string name) =>
        string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    public static bool IsMissing(string cell) =>
        cell.Length <= 4
        && cell.ToLowerInvariant()
            is ""
                or "n/a"
                or "na"
                or "nan"
                or "-nan"
                or "#n/a"
                or "null"
                or "none"
                or "-";

    /// <summary>The position of the first of these names that the header has, or -1.</summary>
    public int Column(params IEnumerable<string> names) =>
        names
            .Select(name => Array.FindIndex(Header?.Cells ?? [], cell => Key(cell) == Key(name)))
            .FirstOrDefault(index => index >= 0, -1);

    /// <summary>Every row below the header, one at a time.</summary>
    public IEnumerable<TableRow> Rows()
    {
        using var reader = TextFile.Open(Path);
        var skipped = Header?.Line ?? (Sample is [var first, ..] ? first.Line - 1 : 0);
        for (var line = 0; line < skipped; line++)
        {
            reader.ReadLine();
        }

        // Files that were joined end to end repeat their header.
        foreach (
            var row in Parse(reader, Separator, skipped, Path)
                .Where(row => Header is null || !row.Cells.SequenceEqual(Header.Cells))
        )
        {
            yield return row;
        }
    }

    public InputException Error(TableRow row, string message) => new(new Place(Path, row.Line), message);

    private static bool IsComment(string line) => line is ['%' or '#' or '`', ..] && Comment().IsMatch(line);

    // A spreadsheet's error in the first cell, such as #DIV/0!, is not a comment. Neither is a column that is
    // just called #.
    [GeneratedRegex(@"^(%|```|#(?![,;\t]|N/A|[A-Z/0]+[!?]|#+([,;\t]|$)))")]
    private static partial Regex Comment();

    private static IEnumerable<TableRow> Parse(TextReader text, char separator, int linesBefore, string path)
    {
        using var reader = Guard(
            () =>
                Sep.New(separator)
                    .Reader(options => options with { HasHeader = false, DisableColCountCheck = true })
                    .From(text),
            path
        );

        // Lines are counted here, because Sep misnumbers the first row of a table that it is told has no
        // header.
        for (var line = linesBefore + 1; Guard(reader.MoveNext, path); line++)
        {
            var row = Take(reader.Current, line, path);
            line += reader.Current.Span.Count('\n');
            if (!row.IsBlank && !IsComment(row[0]) && row.Cells is not ["\u001A"])
            {
                yield return separator == ' '
                    ? row with
                    {
                        Cells = Array.FindAll(row.Cells, cell => cell.Length > 0),
                    }
                    : row;
            }
        }
    }

    private static TableRow Take(SepReader.Row row, int line, string path)
    {
        var cells = new string[row.ColCount];
        for (var column = 0; column < cells.Length; column++)
        {
            var cell = row[column].Span.Trim().Trim('\uFEFF').Trim('\u200B');
            cells[column] =
                cell is ['"', .. var quoted, '"']
                    ? quoted.Trim().ToString().Replace("\"\"", "\"", StringComparison.Ordinal)
                : cell.Count('"') % 2 == 0 && (cell.IndexOfAny('\n', '\r') < 0 || cell.IndexOf('"') < 0)
                    ? cell.ToString()
                : throw new InputException(new Place(path, line), "A quotation mark here is never closed.");
        }

        return new TableRow(line, cells);
    }

    private static T Guard<T>(Func<T> read, string path)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is NotSupportedException or InvalidDataException)
        {
            throw new InputException(
                path,
                "A row is far too long for a table. Is a quotation mark never closed?"
            );
        }
    }
}
