using System.Text.Json;
using System.Text.Json.Serialization;
using EegSearch.Cli.Service;
using EegSearch.Cli.Terminal;
using EegSearch.Coordinator.Protocols;

namespace EegSearch.Cli.Commands.Plan;

/// <summary>What <c>plan --json</c> prints.</summary>
internal sealed record PlanSummary(
    string Name,
    int Candidates,
    long Trials,
    long Epochs,
    long EpochsUnshared,
    long FinalTrials,
    long FinalEpochs,
    long SelectionEpochs,
    long SelectionEpochsUnshared,
    bool Leaky,
    IReadOnlyList<Leak> Leaks,
    bool Transductive,
    IReadOnlyList<PlannedDataset> Design,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<DatasetSummary> Datasets,
    IReadOnlyList<ModelEngine> Engines
)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PlanEstimate? Estimate { get; init; }

    /// <summary>The space with <c>auto</c> spelled out, in the form that a search file takes.</summary>
    public JsonElement Space { get; init; }

    /// <summary>The protocol, with what <c>auto</c> adds to it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public JsonElement Protocol { get; init; }

    public static PlanSummary Of(LocalSearch search, IReadOnlyList<ModelEngine> engines)
    {
        var (size, file) = (search.Plan.Size, JsonElement.Parse(search.Spec.Canonical));
        return new PlanSummary(
            search.Spec.Name,
            size.Candidates,
            size.Trials,
            size.Epochs,
            size.EpochsUnshared,
            size.FinalTrials,
            size.FinalEpochs,
            size.Epochs - size.FinalEpochs,
            size.EpochsUnshared - size.FinalEpochsUnshared,
            search.Plan.Design.IsLeaky,
            search.Plan.Design.Leaks,
            search.Spec.IsTransductive,
            PlannedDataset.AllOf(search),
            [.. search.DataWarnings, .. search.Plan.Warnings],
            [.. search.Datasets.Select(dataset => DatasetView.Summarize(dataset.Name, dataset.Prepared))],
            engines
        )
        {
            Space = file.GetProperty("space"),
            Protocol = file.TryGetProperty("protocol", out var protocol) ? protocol : default,
        };
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true
)]
[JsonSerializable(typeof(PlanSummary))]
internal sealed partial class PlanJson : JsonSerializerContext;
