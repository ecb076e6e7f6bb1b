using EegSearch.Shared.Datasets;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models;

/// <summary>What a coordinator needs to know of a model without being able to train it.</summary>
public abstract class ModelDefinition
{
    /// <summary>The parameter that names the model.</summary>
    public const string Key = "model";

    public abstract string Name { get; }

    /// <summary>One line that names its paper.</summary>
    public abstract string Summary { get; }

    /// <summary>Every parameter that it takes, those of training and input included.</summary>
    public abstract IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>
    /// The parameter along which a shorter training is the start of a longer one (epochs, trees), if there is one.
    /// Candidates that differ only in it share a trial.
    /// </summary>
    public virtual Parameter<int>? Length => null;

    /// <summary>Whether it trains in epochs, and so has checkpoints.</summary>
    public bool IsNetwork => Length?.Name == TrainingParameters.Epochs.Name;

    /// <summary>
    /// Fills in defaults and gives equivalent settings one spelling, so that they share a trial.
    /// </summary>
    public Settings Resolve(Settings candidate) =>
        Unify(
            new Settings([
                new Setting(Key, Name),
                .. Parameters.Select(parameter => new Setting(
                    parameter.Name,
                    candidate[parameter.Name] ?? parameter.Default
                )),
            ])
        );

    /// <summary>
    /// Caps resolved settings at what examples of this shape allow, so that those beyond the cap share a trial.
    /// </summary>
    public virtual Settings FitTo(Settings settings, SignalShape example) => settings;

    /// <summary>Why resolved settings cannot train on examples of this shape, with the remedy; or null.</summary>
    public abstract string? Problem(Settings settings, SignalShape example);

    /// <summary>
    /// Roughly how many multiplications one example takes for each step of <see cref="Length"/>. It only orders the queue.
    /// </summary>
    public abstract double Cost(Settings settings, SignalShape example);

    /// <summary>Rewrites settings that train exactly as other settings do to those others.</summary>
    protected virtual Settings Unify(Settings settings) => settings;
}
