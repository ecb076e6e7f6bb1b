using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace EegSearch.Cli.Commands;

/// <summary>Options that take a number within bounds, and say what those are when it is not.</summary>
internal static class NumberOptions
{
    private const double MaxSeconds = 7 * 24 * 3600;

    public static TimeSpan? GetDuration(this ParseResult parsed, Option<double?> option) =>
        parsed.GetValue(option) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    public static Option<double?> Seconds(string name, double least, string description) =>
        Number(name, "SECONDS", least, MaxSeconds, description);

    public static Option<T?> Number<T>(string name, string helpName, T least, T most, string description)
        where T : struct, INumber<T> =>
        new(name)
        {
            Description = description,
            HelpName = helpName,
            CustomParser = given =>
            {
                var text = given.Tokens[0].Value;
                if (
                    T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                    && number >= least
                    && number <= most
                )
                {
                    return number;
                }

                var kind = typeof(T) == typeof(int) ? "whole number" : "number";
                given.AddError($"{name} takes a {kind} from {least} to {most}, not '{text}'.");
                return null;
            },
        };
}
