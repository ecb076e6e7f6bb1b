using EegSearch.Coordinator.Results;
using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Reports.Page;

/// <summary>One cell of a table: its text, the number that it sorts by, and how dark it is shaded, from 0 to 1.</summary>
internal readonly record struct Cell(string Text, double? Number = null, double? Shade = null)
{
    public static implicit operator Cell(string? text) => new(text ?? Wording.Missing);

    public static implicit operator Cell(int count) => new($"{count:N0}", count);

    public static Cell Of(Value? value) =>
        new(value is null ? Wording.Missing : Wording.Brief(value), (value as Value.Number)?.Content);

    public static Cell Percent(double? fraction) => new(Wording.Percent(fraction), fraction);

    public static Cell Coefficient(double? value) => new(Wording.Coefficient(value), value);

    public static Cell Score(string metric, double? value) => new(Wording.Score(metric, value), value);

    public static Cell P(double? p) => new(Wording.P(p), p);

    /// <summary>Shaded by where its number lies between two others.</summary>
    public Cell Shaded(double least, double most) =>
        this with
        {
            Shade = most > least ? (Number - least) / (most - least) : null,
        };
}

/// <summary>Tables that scroll sideways rather than widen the page. Columns of numbers are set to the right.</summary>
internal static class Table
{
    // Light enough for black text on the darkest cell.
    private const double DarkestShade = 0.6;

    public static Html Plain(IReadOnlyList<string> headers, IEnumerable<Cell[]> rows) =>
        Of("plain", headers, [.. rows]);

    public static Html Sortable(IReadOnlyList<string> headers, IEnumerable<Cell[]> rows) =>
        Of("sortable", headers, [.. rows]);

    public static Html Matrix(IReadOnlyList<string> headers, IEnumerable<Cell[]> rows) =>
        Of("matrix", headers, [.. rows]);

    private static Html Of(string kind, IReadOnlyList<string> headers, List<Cell[]> rows)
    {
        var sortable = kind == "sortable" && rows.Count > 1;
        var numeric = headers
            .Select((_, column) => rows.Exists(row => row[column].Number is not null))
            .ToArray();
        var titles = headers.Select(name =>
            sortable ? Html.Of($"<button type='button'>{name}</button>") : Html.Of($"{name}")
        );
        var head = titles.Select(
            (title, column) => Html.Of($"<th scope='col'{Alignment(numeric[column])}>{title}</th>")
        );
        var body = rows.Select(row =>
            Html.Of($"<tr>{row.Select((cell, column) => Of(cell, numeric[column], sortable))}</tr>\n")
        );
        var table = Html.Of(
            $"<table class='{kind}'><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        );
        return Html.Of($"<div class='scroll' tabindex='0'>{table}</div>");
    }

    private static Html Of(Cell cell, bool numeric, bool sortable)
    {
        var key = sortable && cell.Number is { } number ? Html.Of($" data-sort='{number:G10}'") : default;
        var shade = cell.Shade is { } share
            ? Html.Of($" style='--shade:{Math.Clamp(share, 0, 1) * DarkestShade:0.##}'")
            : default;
        var layout = !numeric && cell.Text.Length > 32 ? Html.Of($" class='long'") : Alignment(numeric);
        return Html.Of($"<td{layout}{key}{shade}>{cell.Text}</td>");
    }

    private static Html Alignment(bool numeric) => numeric ? new Html(" class='n'") : default;
}
