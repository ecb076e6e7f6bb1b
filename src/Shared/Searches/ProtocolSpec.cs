using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Scoring;

namespace EegSearch.Shared.Searches;

public enum ProtocolKind
{
    NestedCv,
    TwoStage,
    Holdout,
    Transfer,
    CrossDataset,
}

public enum TrainMode
{
    Pooled,
    PerSubject,
}

/// <summary>What is kept whole when segments are divided.</summary>
public enum SplitBy
{
    Subject,
    Session,
    Run,
    Segment,

    /// <summary>Leaky: windows of one segment land on both sides.</summary>
    Window,
}

public enum SelectMode
{
    PerSubject,
    Shared,
}

/// <summary>
/// A validation or test part: a fraction, or else named subjects, sessions or runs (by default, of what is split by).
/// </summary>
public sealed record PartSpec(double? Fraction, SplitBy? By, IReadOnlyList<string> Names);

public sealed record ProtocolSpec
{
    /// <summary>In place of a number of folds: one for each group.</summary>
    internal const int AllFolds = int.MaxValue;

    public required ProtocolKind Kind { get; init; }

    /// <summary>Where it was written, for errors that only the data reveal.</summary>
    public Place Place { get; init; } = new(string.Empty);

    /// <summary>Under two-stage this is how the confirmation trains; the selection always pools.</summary>
    public TrainMode Train { get; init; }

    /// <summary>Null leaves it to the data: by subject where several are pooled, and otherwise by segment.</summary>
    public SplitBy? SplitBy { get; init; }

    public int OuterFolds { get; init; } = 5;

    public int InnerFolds { get; init; } = 3;

    public SelectMode Select { get; init; }

    public bool SelectAcrossFolds { get; init; }

    public PartSpec? Validation { get; init; }

    public PartSpec? Test { get; init; }

    /// <summary>The validation part of two-stage's selection datasets.</summary>
    public PartSpec? SelectValidation { get; init; }

    public IReadOnlyList<string> SelectOn { get; init; } = [];

    public IReadOnlyList<string> ConfirmOn { get; init; } = [];

    public Parameters.Settings? Baseline { get; init; }

    public IReadOnlyList<string> Compare { get; init; } = [];

    public Metric Metric { get; init; }

    public int Repeats { get; init; } = 1;

    /// <summary>Whether the results show what the eyes, the muscles, the time before the cue and the order could score.</summary>
    internal bool Controls { get; init; } = true;

    internal IReadOnlyList<string> TrainOn { get; init; } = [];

    internal IReadOnlyList<string> TestOn { get; init; } = [];

    internal Adaptation Adapt { get; init; }

    /// <summary>
    /// How many first segments of each held-out subject are given to the model, and are not scored.
    /// </summary>
    internal int Calibration { get; init; }

    /// <summary>How many epochs a network trains on the labels of those segments.</summary>
    internal int FineTune { get; init; }

    /// <summary>How many of the best candidates' predictions are averaged.</summary>
    internal int Ensemble { get; init; } = 1;

    /// <summary>
    /// How many of the first candidates give way only to one that is better by a standard error.
    /// </summary>
    internal int PreferFirst { get; init; }

    /// <summary>Whether the protocol is leaky on any data. A plan also knows the leaks that depend on the data.</summary>
    public bool IsLeaky => SelectAcrossFolds || SplitBy == Searches.SplitBy.Window;
}
