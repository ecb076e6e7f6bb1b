using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Steps;

/// <summary>What passes from one step of a pipeline to the next.</summary>
internal enum DataKind
{
    Signals,
    Features,
    Probabilities,
}

/// <summary>What a step learns from. The runner hands it that and nothing else.</summary>
internal enum FittedOn
{
    Nothing,

    /// <summary>Each recording by itself, without labels. Test recordings are among them.</summary>
    Recording,

    /// <summary>
    /// Each domain's signals, without labels. The protocol's <c>adapt</c> says which of a tested subject's.
    /// </summary>
    Domain,

    /// <summary>The training part, without its labels.</summary>
    TrainingSignals,

    /// <summary>The training part, with its labels.</summary>
    LabelledTraining,
}

/// <summary>
/// A transform, a feature extractor or a model, as it declares itself. Search files are checked, and trials
/// are planned and keyed, from these declarations alone.
/// </summary>
internal interface IStep
{
    string Name { get; }

    /// <summary>One line that says what the step does, and names its paper if it has one.</summary>
    string Summary { get; }

    /// <summary>
    /// Raise this with any change to the step's numbers or to a default. Trials that use the step are then
    /// trained again, and all others are kept. A new parameter whose default changes nothing needs no new
    /// version.
    /// </summary>
    int Version { get; }

    IReadOnlyList<Parameter> Parameters { get; }

    DataKind Takes { get; }

    DataKind Gives { get; }

    FittedOn FittedOn { get; }
}
