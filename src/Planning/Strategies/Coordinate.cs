using System.Globalization;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Strategies;

/// <summary>Lays a dimension out from 0 to 1. Each listed value or whole number has a cell of its own.</summary>
internal static class Coordinate
{
    private const int MinDigits = 4;

    /// <summary>Whether values that lie close together can be expected to score alike.</summary>
    public static bool IsOrdered(Dimension dimension) => dimension.Values.All(value => value is Value.Number);

    /// <summary>How many values there are; infinite for a range of real numbers.</summary>
    public static double Cells(Dimension dimension) =>
        dimension.Range switch
        {
            null => dimension.Values.Count,
            { Whole: true } range => range.Max - range.Min + 1,
            _ => double.PositiveInfinity,
        };

    public static Value ValueAt(Dimension dimension, double position)
    {
        if (dimension.Range is not { } range)
        {
            return Listed(dimension)[
                Math.Min((int)(position * dimension.Values.Count), dimension.Values.Count - 1)
            ];
        }

        var (low, high) = Ends(range);
        var linear = low + (position * (high - low));
        var number = range.Log ? Math.Exp(linear) : linear;
        return Math.Clamp(range.Whole ? Math.Round(number) : Shorten(number, range), range.Min, range.Max);
    }

    /// <summary>Where the value lies, or null where the dimension does not hold it.</summary>
    public static double? PositionOf(Dimension dimension, Value? value)
    {
        if (dimension.Range is not { } range)
        {
            return Listed(dimension).IndexOf(value!) is >= 0 and var cell
                ? (cell + 0.5) / dimension.Values.Count
                : null;
        }

        var (low, high) = Ends(range);
        return value is Value.Number { Content: var number } && number >= range.Min && number <= range.Max
            ? ((range.Log ? Math.Log(number) : number) - low) / (high - low)
            : null;
    }

    private static List<Value> Listed(Dimension dimension) =>
        IsOrdered(dimension)
            ? [.. dimension.Values.OrderBy(value => ((Value.Number)value).Content)]
            : [.. dimension.Values];

    private static (double Low, double High) Ends(ValueRange range)
    {
        var margin = range.Whole ? 0.5 : 0;
        return range.Log
            ? (Math.Log(range.Min - margin), Math.Log(range.Max + margin))
            : (range.Min - margin, range.Max + margin);
    }

    // A value that can be printed in a paper, and that the last bit of one machine's Exp does not change.
    private static double Shorten(double number, ValueRange range)
    {
        var narrowness = Math.Log10(
            Math.Max(Math.Abs(range.Min), Math.Abs(range.Max)) / (range.Max - range.Min)
        );
        var digits = MinDigits + (int)Math.Clamp(Math.Round(narrowness), 0, 12);
        return double.Parse(
            number.ToString($"G{digits}", CultureInfo.InvariantCulture),
            CultureInfo.InvariantCulture
        );
    }
}
