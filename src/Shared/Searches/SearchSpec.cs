using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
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

    /// <summary>
    /// Whether <c>space</c> says <c>auto</c>. Until <see cref="SearchFile.WithAutoSpace"/> it holds all that
    /// any data could get.
    /// </summary>
    internal bool HasAutoSpace { get; init; }

    /// <summary>
    /// The datasets that a coordinator is given. Under cross-dataset, each holds the segments of
    /// <c>train_on</c> too.
    /// </summary>
    internal IEnumerable<DatasetSpec> Submitted =>
        Datasets.Where(dataset =>
            Protocol.Kind != ProtocolKind.CrossDataset || Protocol.TestOn.Contains(dataset.Name)
        );

    internal IReadOnlyList<ModuleFile> Modules { get; init; } = [];

    /// <summary>Every path that the search file gives.</summary>
    internal IEnumerable<string> Paths =>
        Datasets
            .SelectMany(dataset => dataset.Files.Append(dataset.Labels?.Table))
            .OfType<string>()
            .Concat(Modules.Select(module => module.Path));

    internal bool Aligns => Uses(AdaptationParameters.Align);

    /// <summary>What uses the signals of test segments, though not their labels.</summary>
    internal IEnumerable<string> TransductiveSteps =>
        new[]
        {
            Datasets.Any(dataset => dataset.Reject.Outliers is not null) ? "the rule for outliers" : null,
            Datasets.Any(dataset => dataset.Reject.Channels is not null)
                ? "the rule for noisy channels"
                : null,
            Uses(PreparationParameters.Ica)
            || Datasets.Any(dataset => dataset.Preparation.Get(PreparationParameters.Ica) is not null)
                ? "ICA"
                : null,
            Aligns && Protocol.Adapt is Adaptation.Session or Adaptation.Running
                ? $"alignment (adapt: {Names.Of(Protocol.Adapt)})"
                : null,
        }.OfType<string>();

    internal bool IsTransductive => TransductiveSteps.Any();

    /// <summary>The steps that the file was checked against.</summary>
    internal StepCatalog Steps
    {
        get => field ?? ModelCatalog.Steps;
        init;
    }

    /// <summary>The search with the hash of each module's blob.</summary>
    internal SearchSpec WithModules(Func<ModuleFile, string> blobOf) =>
        this with
        {
            Modules = [.. Modules.Select(module => module with { Blob = blobOf(module) })],
        };

    private bool Uses(Parameter parameter) =>
        Space.Uses(parameter)
        || (Protocol.Baseline?[parameter.Name] ?? parameter.Default) != parameter.Default;
}
