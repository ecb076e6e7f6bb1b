using System.Globalization;
using System.Text.RegularExpressions;
using EegSearch.Eeg.Validation;

namespace EegSearch.Eeg.Formats.Tables;

/// <summary>
/// How one table writes numbers: with a decimal point or a decimal comma, and perhaps with marks between
/// thousands.
/// </summary>
internal sealed partial class NumberStyle
{
    private readonly bool _decimalComma;

    /// <summary>Decides the decimal mark from the cells that can be read in only one way.</summary>
    public NumberStyle(TextTable table, IReadOnlyList<int> columns)
    {
        var cells = table
            .Sample.SelectMany(row => columns.Select(column => row[column]))
            .Where(IsNumber)
            .ToList();
        var points = cells.Count(cell => Parse(cell, decimalComma: false) is not null);
        var commas = cells.Count(cell => Parse(cell, decimalComma: true) is not null);
        if (commas != points || cells.Exists(cell => cell.Contains('.')))
        {
            _decimalComma = commas > points;
            return;
        }

        // Only ambiguous cells such as 1,234 are left. Their comma is a decimal mark if the separator is a
        // semicolon, or if every number has a comma, because signals do not stay in the thousands throughout.
        var ambiguous = cells.Find(cell => cell.Contains(','));
        _decimalComma = table.Separator == ';' || ambiguous is not null;
        if (ambiguous is not null && table.Separator != ';' && !cells.TrueForAll(cell => cell.Contains(',')))
        {
            throw table.Error(
                table.Sample.First(row => row.Cells.Contains(ambiguous)),
                $"The comma in '{ambiguous}' could mark decimals or thousands. "
                    + "Write decimal points, and nothing between thousands."
            );
        }
    }

    public static bool IsNumber(string cell) => (Parse(cell, false) ?? Parse(cell, true)) is not null;

    public double? Parse(string cell) => Parse(cell, _decimalComma);

    /// <summary>Why a cell was not read, and what to do.</summary>
    public string DescribeError(string cell, string column) =>
        IsNumber(cell) && Parse(cell) is null
            ? $"{MessageText.Quote(cell)} in column '{column}' does not have the decimal {(_decimalComma ? "comma" : "point")} of the "
                + "other rows. Use one kind throughout."
            : $"{MessageText.Quote(cell)} in column '{column}' is not a number.";

    private static double? Parse(string cell, bool decimalComma)
    {
        var text = decimalComma
            ? string.Concat(
                cell.Select(letter =>
                    letter switch
                    {
                        ',' => '.',
                        '.' => ',',
                        _ => letter,
                    }
                )
            )
            : cell;
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
        {
            return number;
        }

        text = text.Replace('\u2212', '-');
        text = Grouped().IsMatch(text)
            ? string.Concat(text.Where(letter => letter is '-' or '.' || char.IsAsciiDigit(letter)))
            : text;
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number) ? number
            : text.ToLowerInvariant() is "inf" or "-inf" ? double.NaN
            : null;
    }

    [GeneratedRegex("^[-+]?[1-9][0-9]{0,2}([,' \u00A0\u202F\u2019][0-9]{3})+(\\.[0-9]*)?$")]
    private static partial Regex Grouped();
}
