using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Pipelines;

namespace EegSearch.Shared.Searches;

/// <summary>A checked search file.</summary>
public sealed record SearchSpec
{
    public required string Name { get; init; }

    public required ulong Seed { get; init; }

    public required IReadOnlyList<DatasetSpec> Datasets { get; init; }

    public required SearchSpace Space { get; init; }

    public required ProtocolSpec Protocol { get; init; }

    public required StrategySpec Strategy { get; init; }

    /// <summary>How often the whole selection is repeated on shuffled labels.</summary>
    public int Permutations { get; init; }

    /// <summary>The file with its overrides applied, as JSON. Comments and layout leave no trace in it.</summary>
    public required string Canonical { get; init; }

    /// <summary>Whether the signals of test segments are used without their labels, as they are to find outliers.</summary>
    internal bool IsTransductive => Datasets.Any(dataset => dataset.Reject.Outliers is not null);

    /// <summary>The steps that the file was checked against.</summary>
    internal StepCatalog Steps
    {
        get => field ?? ModelCatalog.Steps;
        init;
    }
}
