using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Parameters;
using static EegSearch.Shared.Input.Plural;

namespace EegSearch.Coordinator.Results;

/// <summary>Formatting that the terminal and the report share.</summary>
public static class Wording
{
    public const string Missing = "–";

    public const string Leaky =
        "Test data had a part in training or selection, as the search file asks. "
        + "These scores are inflated: do not report them as estimates for new data.";

    public static string Percent(double? fraction) => fraction is { } known ? $"{known * 100:0.0}%" : Missing;

    public static string Span(Interval interval) => $"{interval.Low * 100:0.0}–{Percent(interval.High)}";

    public static string Chance(TestScores test) =>
        $"Chance is {Percent(test.Chance)}; on {Count(test.Segments, "segment")} "
        + (
            test.AccuracyToBeatChance is { } needed
                ? $"it takes {Percent(needed)} to beat it."
                : "no accuracy could beat it."
        );

    public static string? FewSubjects(TestScores test) =>
        test.Subjects.Count is > 1 and < Significance.MinSubjects
            ? $"With only {test.Subjects.Count} test subjects, intervals are rough and likely too narrow."
            : null;

    public static string Points(double difference) => $"{difference * 100:+0.0;-0.0;0.0}";

    public static string Coefficient(double? value) =>
        value is { } known ? $"{known:0.000;-0.000;0.000}" : Missing;

    /// <summary>A score of the metric with this name.</summary>
    public static string Score(string metric, double? value) =>
        metric.EndsWith("accuracy", StringComparison.Ordinal) ? Percent(value) : Coefficient(value);

    public static string P(double? p) => p < 0.001 ? "< 0.001" : Coefficient(p);

    public static string PEquals(double p) => p < 0.001 ? "p < 0.001" : $"p = {P(p)}";

    /// <summary>Joins items as in "a, b and c".</summary>
    public static string List(IEnumerable<string> items) =>
        items.ToList() is { Count: > 1 } all
            ? $"{string.Join(", ", all[..^1])} and {all[^1]}"
            : string.Concat(items);

    /// <summary>
    /// A group's name. A model, input shape or role is shown by its value alone, and any other parameter as
    /// name=value.
    /// </summary>
    public static string Label(Settings group) =>
        string.Join(
            ", ",
            group.Entries.Select(entry =>
                entry.Name is "model" or "input_shape" or Selection.RoleKey
                    ? entry.Value.ToString()
                    : $"{entry.Name}={entry.Value}"
            )
        );

    public static string Title(string dataset, Settings group) =>
        group.Entries.Count == 0 ? dataset : $"{dataset}, {Label(group)}";

    /// <summary>
    /// Shortens a long number, such as a value drawn from a range, to four digits. JSON and CSV keep every
    /// digit.
    /// </summary>
    public static string Brief(Value value) =>
        value is Value.Number { Content: var number }
        && !double.IsInteger(number)
        && value.ToString().Length > 10
            ? $"{number:g4}"
            : value.ToString();

    /// <summary>
    /// The candidate's values of the searched parameters, or its model if it has no searched parameter.
    /// </summary>
    public static string Candidate(Settings candidate, IEnumerable<string> searched) =>
        string.Join(
            ' ',
            candidate
                .Only(candidate.Only(searched).Entries.Count > 0 ? searched : ["model"])
                .Entries.Select(entry => $"{entry.Name}={Brief(entry.Value)}")
        );
}
