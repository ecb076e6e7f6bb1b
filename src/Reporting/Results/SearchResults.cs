using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Results;

/// <summary>
/// The output of <c>run</c>, <c>watch</c> and <c>results</c>. Scores are fractions, counted per segment.
/// </summary>
public sealed record SearchResults
{
    private const int MaxListedFailures = 100;

    public required string Search { get; init; }

    public required string Name { get; init; }

    [JsonConverter(typeof(StateConverter))]
    public required SearchState State { get; init; }

    public string? Error { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    /// <summary>
    /// Whether test data took part in training or selection, because the search file asked for that.
    /// </summary>
    public required bool Leaky { get; init; }

    /// <summary>The metric that the selections maximised. Every validation score is in this metric.</summary>
    public required string Metric { get; init; }

    /// <summary>The parameters that differ between the candidates of one selection.</summary>
    public required IReadOnlyList<string> Searched { get; init; }

    public required SearchCounts Counts { get; init; }

    /// <summary>One result for each dataset and group. Equal searches give equal results.</summary>
    public required IReadOnlyList<GroupResult> Results { get; init; }

    public required IReadOnlyList<Comparison> Comparisons { get; init; }

    public required IReadOnlyList<Timing> Timings { get; init; }

    public IReadOnlyList<EngineUse> Engines { get; init; } = [];

    /// <summary>The first hundred failed trials.</summary>
    public required IReadOnlyList<TrialFailure> Failures { get; init; }

    public static SearchResults From(SearchRecord record) => From(record, Evaluation.AllOf(record));

    public static SearchResults FromJson(string json) =>
        JsonSerializer.Deserialize(json, ResultsJson.Readable.SearchResults)!;

    public string ToJson() => JsonSerializer.Serialize(this, ResultsJson.Readable.SearchResults);

    internal static SearchResults From(SearchRecord record, IReadOnlyList<Evaluation> evaluations)
    {
        var protocol = record.Spec.Protocol;
        var permuted = Evaluation.Permuted(record);
        List<GroupResult> results =
        [
            .. evaluations.Select(evaluation => GroupResult.Of(evaluation, permuted[evaluation.Title])),
        ];
        return new SearchResults
        {
            Search = record.Id,
            Name = record.Spec.Name,
            State = record.State,
            Error = record.Error,
            Warnings = [.. record.Warnings.Concat(ResultWarnings.Of(record, results)).Distinct()],
            Leaky = protocol.IsLeaky,
            Metric = Names.Of(protocol.Metric),
            Searched = [.. record.Spec.Space.Searched.Except(protocol.Compare)],
            Counts = record.Counts,
            Results = results,
            Comparisons =
            [
                .. GroupComparer.Compare(evaluations, withRankSum: protocol.Kind == ProtocolKind.TwoStage),
            ],
            Timings = [.. evaluations.Select(Timing.Of).OfType<Timing>()],
            Engines = record.Engines,
            Failures = [.. record.Failures.Take(MaxListedFailures)],
        };
    }
}

/// <summary>
/// How fast a result's tested models were, on whichever workers ran them. For a classical model an epoch is the whole fit.
/// </summary>
public sealed record Timing(string Dataset, Settings Group, double SecondsPerEpoch, double SecondsPerSegment)
{
    internal static Timing? Of(Evaluation evaluation)
    {
        var tests = evaluation.Fits.Select(fit => fit.Record).OfType<TestRecord>().ToList();
        return tests.Count == 0
            ? null
            : new Timing(
                evaluation.Dataset.Name,
                evaluation.Group,
                tests.Average(test => Finite(test.SecondsPerEpoch)),
                tests.Average(test => Finite(test.Predictions.SecondsPerSegment))
            );
    }

    private static double Finite(double seconds) => double.IsFinite(seconds) ? seconds : 0;
}

internal sealed class StateConverter()
    : JsonStringEnumConverter<SearchState>(JsonNamingPolicy.KebabCaseLower);

[JsonSerializable(typeof(SearchResults))]
internal sealed partial class ResultsJson : JsonSerializerContext
{
    public static ResultsJson Readable { get; } =
        new(
            new JsonSerializerOptions
            {
                PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
                DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
                Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                WriteIndented = true,
                NewLine = "\n",
            }
        );
}
