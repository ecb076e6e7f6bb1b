using System.Text.Json.Serialization;
using EegSearch.Protos;

namespace EegSearch.Cli.Terminal;

/// <summary>
/// What <c>--json</c> prints of a search's state. Protobuf's own JSON would give counts as strings.
/// </summary>
internal sealed class StatusDocument(SearchStatus status)
{
    public string Search => status.Search;

    public string Name => status.Name;

    public string? Owner => status.Owner.Length > 0 ? status.Owner : null;

    public string State => status.State;

    public string? Error => status.Error.Length > 0 ? status.Error : null;

    public bool Leaky => status.Leaky;

    public int Priority => status.Priority;

    public SearchStatus.Types.Counts Counts => status.Counts;

    public double Progress => status.Progress;

    public double? SecondsLeft => status.SecondsLeft;

    public string Metric => status.Metric;

    public IReadOnlyList<SearchStatus.Types.Leader> Leaders => status.Leaders;

    public IReadOnlyList<SearchStatus.Types.Failure> Failures => status.Failures;

    public DateTimeOffset Submitted => status.Submitted.ToDateTimeOffset();

    public DateTimeOffset? Ended => status.Ended?.ToDateTimeOffset();

    /// <summary>
    /// The test score of the first result. This and the two after it are given only in lists.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Score => Scores?[0];

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double>? Scores => status.Scores.Count > 0 ? status.Scores : null;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long Size => status.Size;
}

internal sealed record SearchListDocument(IReadOnlyList<StatusDocument> Searches)
{
    public static SearchListDocument Of(SearchList list) =>
        new([.. list.Searches.Select(search => new StatusDocument(search))]);
}

/// <summary>A named token. The secret is there only when the token has just been created.</summary>
internal sealed record TokenDocument(
    string Name,
    string Role,
    DateTimeOffset Created,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Token
)
{
    public static TokenDocument Of(NamedToken token) =>
        new(
            token.Name,
            token.Role,
            token.Created.ToDateTimeOffset(),
            token.Token.Length > 0 ? token.Token : null
        );
}

internal sealed record TokenListDocument(IReadOnlyList<TokenDocument> Tokens);

/// <summary>The files or folders that a command wrote for a search.</summary>
internal sealed record WrittenDocument(string Search, IReadOnlyList<string> Paths);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true
)]
[JsonSerializable(typeof(SearchListDocument))]
[JsonSerializable(typeof(WrittenDocument))]
[JsonSerializable(typeof(TokenListDocument))]
internal sealed partial class StatusJson : JsonSerializerContext;
