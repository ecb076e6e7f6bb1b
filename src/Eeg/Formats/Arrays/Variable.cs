using System.Globalization;
using EegSearch.Eeg.Storage;

namespace EegSearch.Eeg.Formats.Arrays;

/// <summary>A value in a NumPy or MATLAB file.</summary>
internal abstract record Variable
{
    public abstract string Describe();

    /// <summary>The value as a single number, or null if it is anything else.</summary>
    public double? Number =>
        this switch
        {
            NumberVariable { Array: { Count: 1 } array } => array.ToDoubles()[0],
            CellVariable { Cells: [var only] } => only.Number,
            _ => null,
        };

    /// <summary>The value as a list of labels, or null if it is not a list.</summary>
    public IReadOnlyList<string>? Labels =>
        this switch
        {
            NumberVariable { Array: { LongAxes: <= 1 } array } => [.. array.ToDoubles().Select(Format)],
            TextVariable text => text.Lines,
            CellVariable cells
                when cells.Cells.Select(cell => cell.Labels).ToList() is var lists
                    && lists.All(list => list is { Count: <= 1 }) =>
            [
                .. lists.Select(list => list is [var only] ? only : string.Empty),
            ],
            _ => null,
        };

    /// <summary>The value as a single label, or else an empty string.</summary>
    public string Text => Labels is [var only] ? only : string.Empty;

    /// <summary>The position of the 1 among the 0s of each of <paramref name="count"/> rows or columns, or null if that is not its form.</summary>
    public IReadOnlyList<string>? OneHotLabels(long count, int first = 0)
    {
        if (
            this is not NumberVariable { Array: { Axes: [var rows, var columns] } array }
            || (rows.Length != count && columns.Length != count)
        )
        {
            return null;
        }

        var (values, labels) = (array.ToDoubles(), new List<string>());
        var (items, classes) = rows.Length == count ? (rows, columns) : (columns, rows);
        for (long item = 0; item < count; item++)
        {
            double[] own =
            [
                .. Enumerable
                    .Range(0, (int)classes.Length)
                    .Select(label => values[(item * items.Stride) + (label * classes.Stride)]),
            ];
            if (own.Count(value => value == 1) != 1 || own.Count(value => value == 0) != own.Length - 1)
            {
                return null;
            }

            labels.Add(Format(first + Array.IndexOf(own, 1)));
        }

        return labels;
    }

    public static string Format(double number) => (number + 0.0).ToString(CultureInfo.InvariantCulture);
}

internal sealed record NumberVariable(StoredArray Array) : Variable
{
    public override string Describe() => Array.Shape;
}

internal sealed record TextVariable(IReadOnlyList<string> Lines) : Variable
{
    public override string Describe() => "text";
}

internal sealed record CellVariable(IReadOnlyList<Variable> Cells) : Variable
{
    public override string Describe() => $"{Cells.Count} cells";
}

/// <summary>An array of structs, which usually has a single item.</summary>
internal sealed record StructVariable(IReadOnlyList<IReadOnlyDictionary<string, Variable>> Items) : Variable
{
    public override string Describe() => "struct";
}

/// <summary>A value of an unsupported type. It causes an error only if the recording needs it.</summary>
internal sealed record UnreadVariable(string Reason) : Variable
{
    public override string Describe() => Reason;
}
