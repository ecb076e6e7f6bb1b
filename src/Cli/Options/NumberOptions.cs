using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace EegSearch.Cli.Options;

/// <summary>Options that take a number within bounds. An error message gives the bounds.</summary>
internal static class NumberOptions
{
    private const double MaxSeconds = 7 * 24 * 3600;

    public static TimeSpan? GetDuration(this ParseResult parsed, Option<double?> option) =>
        parsed.GetValue(option) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    public static Option<double?> Seconds(string name, double min, string description) =>
        Number(name, "SECONDS", min, MaxSeconds, description);

    public static Option<T?> Number<T>(string name, string helpName, T min, T max, string description)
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
                    && number >= min
                    && number <= max
                )
                {
                    return number;
                }

                var kind = typeof(T) == typeof(int) ? "whole number" : "number";
                given.AddError($"{name} takes a {kind} from {min} to {max}, not '{text}'.");
                return null;
            },
        };
}
