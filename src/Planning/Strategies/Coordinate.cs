using System.Globalization;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Strategies;

/// <summary>
/// Maps a dimension's values to positions from 0 to 1, and back. Each listed value or whole number gets an
/// interval, its cell.
/// </summary>
internal static class Coordinate
{
    private const int MinSignificantDigits = 4;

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
            var count = dimension.Values.Count;
            return Listed(dimension)[Math.Min((int)(position * count), count - 1)];
        }

        var (low, high) = Bounds(range);
        var linear = low + (position * (high - low));
        var number = range.Log ? Math.Exp(linear) : linear;
        return Math.Clamp(
            range.Whole ? Math.Round(number) : RoundToFewDigits(number, range),
            range.Min,
            range.Max
        );
    }

    /// <summary>The value's position, or null if the value is not in the dimension.</summary>
    public static double? PositionOf(Dimension dimension, Value? value)
    {
        if (dimension.Range is not { } range)
        {
            return Listed(dimension).IndexOf(value!) is >= 0 and var cell
                ? (cell + 0.5) / dimension.Values.Count
                : null;
        }

        var (low, high) = Bounds(range);
        return value is Value.Number { Content: var number } && number >= range.Min && number <= range.Max
            ? ((range.Log ? Math.Log(number) : number) - low) / (high - low)
            : null;
    }

    private static List<Value> Listed(Dimension dimension) =>
        IsOrdered(dimension)
            ? [.. dimension.Values.OrderBy(value => ((Value.Number)value).Content)]
            : [.. dimension.Values];

    private static (double Low, double High) Bounds(ValueRange range)
    {
        var margin = range.Whole ? 0.5 : 0;
        return range.Log
            ? (Math.Log(range.Min - margin), Math.Log(range.Max + margin))
            : (range.Min - margin, range.Max + margin);
    }

    // Rounding gives a value that can be printed in a paper, and that is the same on machines whose Exp
    // differs in the last bit.
    private static double RoundToFewDigits(double number, ValueRange range)
    {
        var narrowness = Math.Log10(
            Math.Max(Math.Abs(range.Min), Math.Abs(range.Max)) / (range.Max - range.Min)
        );
        var digits = MinSignificantDigits + (int)Math.Clamp(Math.Round(narrowness), 0, 12);
        return double.Parse(
            number.ToString($"G{digits}", CultureInfo.InvariantCulture),
            CultureInfo.InvariantCulture
        );
    }
}
