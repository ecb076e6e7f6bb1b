using EegSearch.Shared.Datasets;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;

namespace EegSearch.Shared.Models;

/// <summary>What a planner needs to know of a model, which is the last step of a pipeline.</summary>
public abstract class ModelDefinition : IStep
{
    /// <summary>The parameter that names the model.</summary>
    public const string Key = "model";

    public abstract string Name { get; }

    /// <summary>One line that names its paper.</summary>
    public abstract string Summary { get; }

    /// <summary>Every parameter that it takes, those of training and input included.</summary>
    public abstract IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>
    /// The parameter that says how long the model trains (epochs, trees), if there is one. Candidates that
    /// differ only in this parameter usually share a trial.
    /// </summary>
    public virtual Parameter<int>? Length => null;

    /// <summary>Whether it trains in epochs, and so has checkpoints.</summary>
    public bool IsNetwork => Length?.Name == TrainingParameters.Epochs.Name;

    int IStep.Version => Version;

    DataKind IStep.Takes => Takes;

    DataKind IStep.Gives => DataKind.Probabilities;

    FittedOn IStep.FittedOn => FittedOn.LabelledTraining;

    /// <inheritdoc cref="IStep.Version"/>
    internal virtual int Version => 1;

    /// <summary>The name of the step that turns signals into this model's input, unless it reads signals.</summary>
    internal virtual string? FeatureStep => null;

    /// <summary>
    /// The bands in which the model reads its signals, each filtered before the recording is cut.
    /// </summary>
    internal virtual IReadOnlyList<Band> FilterBank(Settings settings) => [];

    internal virtual DataKind Takes => FeatureStep is null ? DataKind.Signals : DataKind.Features;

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

    /// <summary>
    /// Whether a training with a lower <see cref="Length"/> is the start of one with a higher. It is not under
    /// a schedule that depends on the number of epochs, and each length is then a training of its own.
    /// </summary>
    internal virtual bool ShortRunStartsLongRun(Settings settings) =>
        !TrainingParameters.DependsOnLength(settings);

    /// <summary>Gives one spelling to settings that train exactly alike.</summary>
    protected virtual Settings Unify(Settings settings) => settings;
}
