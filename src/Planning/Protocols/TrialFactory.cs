using System.Collections.Concurrent;
using EegSearch.Coordinator.Strategies;
using EegSearch.Shared;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Scoring;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// Turns settings into candidates, and candidates into trials whose keys say exactly what decides their results.
/// </summary>
internal sealed class TrialFactory(SearchSpec spec)
{
    private readonly ConcurrentDictionary<string, PlannedPipeline> _pipelines = new();
    private readonly ConcurrentDictionary<Settings, Candidate> _candidates = new();

    private readonly HashSet<Settings> _preferred =
    [
        .. spec.Space.Blocks.SelectMany(block => block.Combinations()).Take(spec.Protocol.PreferFirst),
    ];

    public IEnumerable<PlannedPipeline> Pipelines =>
        _pipelines
            .OrderBy(pipeline => pipeline.Key, StringComparer.Ordinal)
            .Select(pipeline => pipeline.Value);

    public Candidate CandidateOf(Settings written)
    {
        // Equal settings may be written in another order, which labels follow.
        var known = _candidates.GetOrAdd(written, Resolve);
        return known.Params.Entries.SequenceEqual(written.Entries) ? known : known with { Params = written };
    }

    public PlannedPipeline PipelineOf(Candidate candidate) => _pipelines[candidate.Training];

    /// <summary>
    /// The ensemble: the first of the ranked candidates, without those that train as an earlier one does.
    /// </summary>
    public IEnumerable<T> Members<T>(IEnumerable<T> ranked, Func<T, Settings> writtenOf) =>
        ranked
            .DistinctBy(each => CandidateOf(writtenOf(each)) with { Params = Settings.Empty })
            .Take(spec.Protocol.Ensemble);

    /// <summary>Whether <c>prefer_first</c> covers a candidate.</summary>
    public bool IsPreferred(Settings written) => _preferred.Contains(written);

    public string LabelOf(Candidate candidate)
    {
        var pipeline = PipelineOf(candidate);
        var (model, length) = (pipeline.Model, pipeline.Model.Length?.Name);
        var sharesLengths = model.ShortRunStartsLongRun(pipeline.Settings);
        var searched = candidate.Params.Only(
            spec.Space.Searched.Where(name => name != length || !sharesLengths)
        );
        return searched.Entries.Count > 0 ? searched.ToString() : model.Name;
    }

    /// <summary>Whether validation scores decide which of the candidate's epochs counts.</summary>
    public bool StopsByValidation(Candidate candidate) =>
        PipelineOf(candidate) is { Model.IsNetwork: true, Settings: var settings }
        && KeepRules.StopsByValidation(settings);

    /// <summary>How long to train the candidate where there is no validation part: its own length or, if it stops by
    /// validation, the median epoch that its folds kept.</summary>
    public int LengthWithoutValidation(Candidate candidate, IEnumerable<FoldScore> scores)
    {
        var kept = scores.Select(score => score.KeptEpoch).OfType<int>().Order().ToList();
        return StopsByValidation(candidate) && kept.Count > 0
            ? (kept[(kept.Count - 1) / 2] + kept[kept.Count / 2] + 1) / 2
            : candidate.Length;
    }

    public PlannedTrial Create(TrialRequest request, Split split, int repeat)
    {
        var pipeline = PipelineOf(request.Candidate);
        var scope = split.Scope;
        var fit = pipeline.FitTo(scope.Dataset);
        var seed = SeededRandom.Derive(spec.Seed, $"training/{scope.Subject}/{split.Name}/{repeat}");
        var runKey = Split.Hash($"{Numerics.Version} {split.TrainingKey} {fit.Key} {seed}");
        var keepModel = request.Role != TrialRole.Selection && scope.Permutation == 0;

        // Predictions are filed by position, which differs between two datasets that hold the same subject.
        var owner = request.Role == TrialRole.Selection ? string.Empty : scope.Dataset.Name;

        var examples =
            (double)split.Train.Count * (spec.Protocol.SplitBy == SplitBy.Window ? 1 : fit.Windows);
        return new PlannedTrial
        {
            Key = Split.Hash(
                $"{runKey} {split.Fold.Key} {string.Join(',', request.Stops)} {keepModel} {request.KeepCheckpoint} {owner}"
            ),
            RunKey = runKey,
            Role = request.Role,
            Fold = split.Fold,
            Settings = fit.Settings,
            Label = request.Label ??= LabelOf(request.Candidate),
            Description =
                $"{scope}, {split.Name}"
                + (spec.Protocol.Repeats > 1 ? $", repeat {repeat}" : string.Empty)
                + (scope.Permutation > 0 ? $", permutation {scope.Permutation}" : string.Empty),
            Seed = seed,
            Stops = request.Stops,
            KeepModel = keepModel,
            KeepCheckpoint = request.KeepCheckpoint,
            Continues = request.Continues is { } shorter ? Create(shorter, split, repeat).Key : null,
            Epochs = request.Epochs,
            Cost = fit.Cost * examples * request.Steps,
            Permuted = scope.Permutation > 0,
            Model = pipeline.Model,
            Needs = fit.Needs,
        };
    }

    // A candidate that neither aligns nor is fine-tuned gets none of these, and so keeps its key.
    private Settings WithAdaptation(Settings written, ModelDefinition model)
    {
        var protocol = spec.Protocol;
        var settings =
            model.IsNetwork && protocol.FineTune > 0
                ? written.With(AdaptationParameters.FineTune.Name, protocol.FineTune)
                : written;
        return AdaptationParameters.Adapts(settings)
            ? settings
                .With(AdaptationParameters.Adapt.Name, Names.Of(protocol.Adapt))
                .With(AdaptationParameters.Calibration.Name, protocol.Calibration)
            : settings;
    }

    private Settings WithBlob(Settings written) =>
        written.Get(TorchScriptParameters.File) is { } name
        && spec.Modules.FirstOrDefault(module => module.Name == name)?.Blob is { } blob
            ? TorchScriptParameters.WithBlob(written, blob)
            : written;

    private Candidate Resolve(Settings written)
    {
        var model = spec.Steps.ModelOf(written);
        var resolved = spec.Steps.Resolve(
            KeepRules.Follow(spec.Protocol.Metric, WithAdaptation(WithBlob(written), model))
        );

        // Candidates that differ only in their length share one trial, unless the length changes how they train.
        var settings =
            model.Length is { } length && model.ShortRunStartsLongRun(resolved)
                ? resolved.Without(length.Name)
                : resolved;
        var training = Split.Hash(settings.ToJson());
        _pipelines.TryAdd(training, new PlannedPipeline(spec, settings));
        return new Candidate(
            written,
            training,
            model.Length is null ? 1 : resolved.Get(model.Length),
            model.IsNetwork
        );
    }
}

/// <summary>What the trials of one training have in common over their folds.</summary>
internal sealed class TrialRequest(TrialRole role, Candidate candidate, IReadOnlyList<int> stops)
{
    public TrialRole Role => role;

    public Candidate Candidate => candidate;

    public IReadOnlyList<int> Stops => stops;

    public bool KeepCheckpoint { get; init; }

    /// <summary>The shorter request whose last checkpoint this one starts from.</summary>
    public TrialRequest? Continues { get; init; }

    /// <summary>Set when the first trial is created, since counting trials needs no labels.</summary>
    public string? Label { get; set; }

    /// <summary>The epochs or trees that are left to train.</summary>
    public int Steps => stops[^1] - (Continues?.Stops[^1] ?? 0);

    public int Epochs => candidate.Resumable ? Steps : 0;
}
