using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;

namespace EegSearch.Shared.Pipelines;

/// <summary>One candidate's steps: its transforms, then a feature step if the model has one, then the model.</summary>
internal sealed record Pipeline(
    Settings Settings,
    IReadOnlyList<TransformDefinition> Transforms,
    IStep? Features,
    ModelDefinition Model
)
{
    public IReadOnlyList<IStep> Steps =>
        Features is null ? [.. Transforms, Model] : [.. Transforms, Features, Model];

    /// <summary>
    /// What sets these steps apart from their first versions, such as " eegnet@2". It is empty if nothing does,
    /// so that keys and checkpoints from before steps had versions still match.
    /// </summary>
    public string Revisions =>
        string.Concat(Steps.Where(step => step.Version != 1).Select(step => $" {Capabilities.Of(step)}"));

    /// <summary>The settings with the default of every parameter that the steps take filled in.</summary>
    public Settings CompleteSettings =>
        Steps
            .SelectMany(step => step.Parameters)
            .Where(parameter => Settings[parameter.Name] is null)
            .Aggregate(Settings, (settings, parameter) => settings.With(parameter.Name, parameter.Default));

    /// <summary>The examples that the transforms make of a dataset's segments.</summary>
    /// <exception cref="InputException">The steps do not fit the dataset or each other.</exception>
    public SignalFormat FormatOf(DatasetTable table)
    {
        var given = DataKind.Signals;
        foreach (var step in Steps)
        {
            given =
                step.Takes == given
                    ? step.Gives
                    : throw new InputException(
                        $"{step.Name} takes {Names.Of(step.Takes)}, but would be given {Names.Of(given)}. "
                            + "Choose another model."
                    );
        }

        return Transforms.Aggregate(SignalFormat.Of(table), (format, next) => next.Output(Settings, format));
    }
}
