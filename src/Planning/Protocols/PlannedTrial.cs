using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Pipelines;

namespace EegSearch.Coordinator.Protocols;

/// <summary>A dataset as a protocol sees it: its name in the search file, its hash and its table.</summary>
public sealed record SearchDataset(string Name, string Hash, DatasetTable Table);

public enum TrialRole
{
    /// <summary>Scores candidates on validation data. It is never given test segments.</summary>
    Selection,

    /// <summary>Trains a selected candidate and predicts test segments.</summary>
    Test,

    /// <summary>Trains a selected candidate on all the data, for export.</summary>
    Refit,
}

/// <summary>A fold of one dataset.</summary>
/// <param name="Dataset">The dataset's hash.</param>
/// <param name="Key">A hash of what its parts hold (signals, labels, order, shape), not of where they lie in the dataset.</param>
/// <param name="Parts">The segments' positions and labels.</param>
public sealed record PlannedFold(string Dataset, string Key, Fold Parts);

/// <summary>A trial that a protocol asks for.</summary>
public sealed record PlannedTrial
{
    /// <summary>A hash of everything that decides the result. Equal keys are one trial.</summary>
    public required string Key { get; init; }

    /// <summary>
    /// The same without stops and what is handed back: trials that share it have the same curve as far as both go.
    /// </summary>
    public required string RunKey { get; init; }

    public required TrialRole Role { get; init; }

    public required PlannedFold Fold { get; init; }

    /// <summary>Resolved, and without the length that <see cref="Stops"/> stands for.</summary>
    public required Settings Settings { get; init; }

    /// <summary>The searched parameters of its first candidate, without the length, for leaderboards.</summary>
    public required string Label { get; init; }

    /// <summary>Which data it trains on, for people: "physionet, subject 3, outer 0, inner 1".</summary>
    public required string Description { get; init; }

    public required ulong Seed { get; init; }

    public required IReadOnlyList<int> Stops { get; init; }

    public bool KeepModel { get; init; }

    public bool KeepCheckpoint { get; init; }

    /// <summary>The key of a shorter trial of the same run, whose last checkpoint this one starts from.</summary>
    public string? Continues { get; init; }

    /// <summary>The most epochs that it trains itself; 0 for a classical model.</summary>
    public required int Epochs { get; init; }

    /// <summary>Roughly how many multiplications it takes. Long trials start first.</summary>
    public required double Cost { get; init; }

    /// <summary>Its labels are shuffled, for a permutation test.</summary>
    public bool Permuted { get; init; }

    internal ModelDefinition Model
    {
        get => field ?? ModelCatalog.Of(Settings);
        init;
    }

    /// <summary>The <see cref="Capabilities"/> that a worker needs to run the trial, with spaces between.</summary>
    internal string Needs { get; init; } = string.Empty;
}

/// <summary>A trial that has ended.</summary>
/// <param name="Failed">It used up its attempts, and has no stops.</param>
/// <param name="Stops">What counts at each stop. A stop that it diverged before reaching is left out.</param>
public sealed record TrialOutcome(bool Failed, IReadOnlyDictionary<int, StopOutcome> Stops);

/// <summary>The kept epoch at one stop, and its scores where the fold has a validation part.</summary>
public sealed record StopOutcome(int KeptEpoch, Scores? Validation);
