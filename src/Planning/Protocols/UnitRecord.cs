using System.Text.Json.Serialization;
using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// The trials that a selection unit needs next, and its record so far. The unit is done when it needs no
/// trials.
/// </summary>
public sealed record UnitProgress(IReadOnlyList<PlannedTrial> Needed, UnitRecord Record);

/// <summary>
/// One selection and the tests of its winner. The record is stored as JSON, so reading results never needs
/// the search to be planned again.
/// </summary>
public sealed record UnitRecord
{
    /// <summary>
    /// The values of <c>compare</c> that its candidates share. A two-stage search adds <c>role</c>: winner or baseline.
    /// </summary>
    public required Settings Group { get; init; }

    /// <summary>The subject, if each subject has a selection of their own.</summary>
    public string? Subject { get; init; }

    /// <summary>0 for the true labels, then 1, 2, ... for shuffled labels.</summary>
    public int Permutation { get; init; }

    /// <summary>The folds that every candidate is compared on.</summary>
    public required IReadOnlyList<ValidationFold> Folds { get; init; }

    public required IReadOnlyList<CandidateRecord> Candidates { get; init; }

    /// <summary>
    /// The winner's position in <see cref="Candidates"/>. It is null until there is a winner, and stays null
    /// if no candidate could be ranked.
    /// </summary>
    public int? Selected { get; init; }

    /// <summary>
    /// The positions of the ensemble's other members, the best first. It is null without an ensemble.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<int>? Others { get; init; }

    /// <summary>
    /// Whether the candidate at this position is the winner or another member of the ensemble.
    /// </summary>
    internal bool Tested(int position) => position == Selected || Others?.Contains(position) == true;

    /// <summary>The winner, and then the ensemble's other members.</summary>
    internal IEnumerable<CandidateRecord> Members =>
        Selected is { } winner ? (Others ?? []).Prepend(winner).Select(position => Candidates[position]) : [];

    /// <summary>
    /// The tests of the winner. They are listed from the start, but have no trial until there is a winner.
    /// </summary>
    public required IReadOnlyList<TestFit> Tests { get; init; }
}

/// <summary>Where a validation score comes from. <c>Subject</c> is null where subjects are pooled.</summary>
public sealed record ValidationFold(
    string Dataset,
    string? Subject,
    int OuterFold,
    int InnerFold,
    int Repeat
);

public enum CandidateState
{
    /// <summary>Some of its trials have not ended.</summary>
    Pending,

    /// <summary>Scored on every fold. Only complete candidates are ranked.</summary>
    Complete,

    /// <summary>Stopped early by halving. Its scores are those of the length at which it was stopped.</summary>
    Pruned,

    Diverged,

    /// <summary>One of its trials failed, so a fold's score is missing.</summary>
    Failed,
}

/// <summary>One candidate within one selection.</summary>
/// <param name="Params">Its parameters as written in the space, without defaults.</param>
/// <param name="State">Whether it can be ranked.</param>
/// <param name="Validation">
/// The mean of the metric over the folds, by which candidates are ranked. Null unless the candidate is
/// complete or pruned.
/// </param>
/// <param name="Scores">A score for each of the unit's folds, in the same order.</param>
public sealed record CandidateRecord(
    Settings Params,
    CandidateState State,
    double? Validation,
    IReadOnlyList<FoldScore> Scores
)
{
    /// <summary>
    /// Under <c>prefer_first</c>, what is added to its validation score when candidates are ranked.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double Lead { get; init; }
}

/// <summary>A candidate on one fold: the trial's key and stop, and once known the metric and the kept epoch.</summary>
public sealed record FoldScore(string Trial, int Stop, double? Score, int? KeptEpoch);

/// <summary>One training of a winner, and the test of the trained model.</summary>
/// <param name="Dataset">The dataset's name.</param>
/// <param name="Subject">The subject that the model is trained on, or null if subjects are pooled.</param>
/// <param name="Fold">The outer fold; 0 where there is one split.</param>
/// <param name="Repeat">Which seed, from 0.</param>
/// <param name="Trial">The trial's key, once planned.</param>
public sealed record TestFit(string Dataset, string? Subject, int Fold, int Repeat, string? Trial)
{
    /// <summary>The trials of <see cref="UnitRecord.Others"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Others { get; init; }

    /// <summary>A trial for each member, once they are planned.</summary>
    internal IEnumerable<string> Trials => Trial is null ? [] : (Others ?? []).Prepend(Trial);
}

/// <summary>A winner trained on all of a dataset, or on all of one subject's part of it.</summary>
public sealed record Refit(
    string Dataset,
    Settings Group,
    string? Subject,
    Settings Params,
    PlannedTrial Trial
);

/// <summary>
/// The size of a search. Each final fit is counted at the length of the longest candidate that could win.
/// </summary>
public sealed record PlanSize(
    int Candidates,
    long Trials,
    long Epochs,
    long EpochsUnshared,
    long FinalTrials,
    long FinalEpochs
)
{
    /// <summary>
    /// The final fits' part of <see cref="EpochsUnshared"/>. It exceeds <see cref="FinalEpochs"/> if compared
    /// groups train identically and so share their final fits.
    /// </summary>
    public long FinalEpochsUnshared { get; init; } = FinalEpochs;
}
