using System.Security.Cryptography;
using System.Text;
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

    /// <summary>The segments as the first transform gets them.</summary>
    public SignalFormat InputOf(DatasetTable table) =>
        SignalFormat.Of(table) with
        {
            Bands = Math.Max(1, Model.FilterBank(Settings).Count),
        };

    /// <summary>The versions of a dataset's signals that the pipeline reads, one for each band.</summary>
    public IReadOnlyList<SignalVersion> VersionsOf(DatasetTable table) =>
        [
            .. SignalVersion
                .Of(Settings, Model.FilterBank(Settings))
                .Select(version => version.For(table.Start, table.Samples, table.Rate)),
        ];

    /// <summary>Where those versions are in a container. 0 stands for the segments' own signals.</summary>
    /// <exception cref="InputException">The container lacks one of them.</exception>
    public int[] PositionsIn(DatasetTable table)
    {
        List<string> names =
        [
            SignalVersion.Plain.Name,
            .. table.Versions?.Select(version => version.Name) ?? [],
        ];
        return
        [
            .. VersionsOf(table)
                .Select(version =>
                    names.IndexOf(version.Name) is >= 0 and var position
                        ? position
                        : throw new InputException(
                            $"The dataset was not prepared with {$"{version.Settings} {version.SubBand}".Trim()}. Submit the search with 'eegsearch submit', which prepares it so."
                        )
                ),
        ];
    }

    /// <summary>
    /// What the pipeline reads of a dataset that its segments' digests do not cover: the versions' signals
    /// and, if it adapts, whose segments they are. It is empty for a pipeline that reads neither.
    /// </summary>
    public string ContextOf(DatasetTable table) =>
        string.Concat(
            PositionsIn(table)
                .Where(position => position > 0)
                .Select(position => $" {table.Versions![position - 1].Hash}")
        )
        + (
            AdaptationParameters.Adapts(Settings)
                ? $" {Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', table.Segments.Select(segment => $"{segment.Subject}\0{segment.Session}")))))}"
                : null
        );

    /// <summary>The examples that the transforms make of a dataset's segments.</summary>
    /// <exception cref="InputException">The steps do not fit the dataset or each other.</exception>
    public SignalFormat FormatOf(DatasetTable table)
    {
        if (
            !Model.IsNetwork
            && Transforms.FirstOrDefault(transform => transform.NeedsNetwork) is { } misplaced
        )
        {
            throw new InputException(
                $"Only networks can train with {misplaced.Name}. Leave it out of the block of {Model.Name}."
            );
        }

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

        var bands = VersionsOf(table)
            .SelectMany(
                version => version.Bands,
                (version, band) => band.Problem(table.Rate, band == version.SubBand ? "bands" : "band")
            );
        return bands.FirstOrDefault(problem => problem is not null) is { } misfit
            ? throw new InputException(misfit)
            : Transforms.Aggregate(InputOf(table), (format, next) => next.Output(Settings, format));
    }
}
