using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Steps;

/// <summary>What a planner needs to know of a step from signals to signals. Every model takes its parameters.</summary>
internal abstract class TransformDefinition : IStep
{
    public abstract string Name { get; }

    public abstract string Summary { get; }

    public virtual int Version => 1;

    public abstract IReadOnlyList<Parameter> Parameters { get; }

    public DataKind Takes => DataKind.Signals;

    public DataKind Gives => DataKind.Signals;

    public virtual FittedOn FittedOn => FittedOn.Nothing;

    /// <summary>Whether it changes the labels too, as only a network's loss can follow.</summary>
    public virtual bool NeedsNetwork => false;

    /// <summary>
    /// Whether the transform is part of a candidate's pipeline. A new transform must do nothing by default,
    /// or it would change every stored trial's key.
    /// </summary>
    public virtual bool IsUsed(Settings settings) =>
        Parameters.Any(parameter => settings[parameter.Name] is { } value && value != parameter.Default);

    /// <exception cref="InputException">The settings do not fit the input. The message gives the remedy.</exception>
    public virtual SignalFormat Output(Settings settings, SignalFormat input) => input;

    /// <summary>
    /// A sentence for a report's methods, in the past tense, where the parameters' values do not say enough.
    /// </summary>
    public virtual string? Methods(Settings settings) => null;
}
