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
}

internal sealed record SearchListDocument(IReadOnlyList<StatusDocument> Searches);

/// <summary>The files or folders that a command wrote for a search.</summary>
internal sealed record WrittenDocument(string Search, IReadOnlyList<string> Paths);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true
)]
[JsonSerializable(typeof(SearchListDocument))]
[JsonSerializable(typeof(WrittenDocument))]
internal sealed partial class StatusJson : JsonSerializerContext;
