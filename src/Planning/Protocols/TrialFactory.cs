using System.Collections.Concurrent;
using EegSearch.Coordinator.Strategies;
using EegSearch.Shared;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// Turns settings into candidates, and candidates into trials whose keys say exactly what decides their results.
/// </summary>
internal sealed class TrialFactory(SearchSpec spec)
{
    private readonly ConcurrentDictionary<string, Recipe> _recipes = new();
    private readonly ConcurrentDictionary<Settings, Candidate> _candidates = new();

    public Candidate CandidateOf(Settings written) =>
        _candidates.GetOrAdd(written, Resolve) with
        {
            Params = written,
        };

    public Recipe RecipeOf(Candidate candidate) => _recipes[candidate.Training];

    public string LabelOf(Candidate candidate)
    {
        var model = RecipeOf(candidate).Model;
        var searched = candidate.Params.Only(spec.Space.Searched.Where(name => name != model.Length?.Name));
        return searched.Entries.Count > 0 ? searched.ToString() : model.Name;
    }

    /// <summary>Whether a fit without a validation part needs the folds to tell it when to stop.</summary>
    public bool StopsByValidation(Candidate candidate) =>
        RecipeOf(candidate) is { Model.IsNetwork: true, Settings: var settings }
        && (
            settings.Get(TrainingParameters.Keep) != KeepRule.Last
            || settings.Get(TrainingParameters.Patience) > 0
        );

    /// <summary>The candidate's length, or where validation decides that, the median epoch that its folds kept.</summary>
    public int LengthWithoutValidation(Candidate candidate, IEnumerable<FoldScore> scores)
    {
        var kept = scores.Select(score => score.KeptEpoch).OfType<int>().Order().ToList();
        return StopsByValidation(candidate) && kept.Count > 0
            ? (kept[(kept.Count - 1) / 2] + kept[kept.Count / 2] + 1) / 2
            : candidate.Length;
    }

    public PlannedTrial Create(TrialRequest request, Split split, int repeat, PlannedTrial? continues = null)
    {
        var recipe = RecipeOf(request.Candidate);
        var scope = split.Scope;
        var fit = recipe.FitTo(scope.Dataset);
        var seed = SeededRandom.Derive(spec.Seed, $"training/{scope.Subject}/{split.Name}/{repeat}");
        var runKey = Split.Hash($"{Numerics.Version} {split.TrainingKey} {fit.Key} {seed}");
        var keepModel = request.Role != TrialRole.Selection && scope.Permutation == 0;

        // Predictions are filed by position, which differs between two datasets that hold the same subject.
        var owner = request.Role == TrialRole.Selection ? string.Empty : scope.Dataset.Name;
        var steps = request.Stops[^1] - (continues?.Stops[^1] ?? 0);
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
            Label = request.Label,
            Description =
                $"{scope}, {split.Name}"
                + (spec.Protocol.Repeats > 1 ? $", repeat {repeat}" : string.Empty)
                + (scope.Permutation > 0 ? $", permutation {scope.Permutation}" : string.Empty),
            Seed = seed,
            Stops = request.Stops,
            KeepModel = keepModel,
            KeepCheckpoint = request.KeepCheckpoint,
            Continues = continues?.Key,
            Epochs = recipe.Model.IsNetwork ? steps : 0,
            Cost = fit.Cost * examples * steps,
            Permuted = scope.Permutation > 0,
        };
    }

    public TrialRequest Request(
        TrialRole role,
        Candidate candidate,
        IReadOnlyList<int> stops,
        bool keepCheckpoint = false
    ) => new(role, candidate, LabelOf(candidate), stops, keepCheckpoint);

    private Candidate Resolve(Settings written)
    {
        var model = ModelCatalog.Of(written);
        var resolved = model.Resolve(written);
        var settings = model.Length is null ? resolved : resolved.Without(model.Length.Name);
        var training = Split.Hash(settings.ToJson());
        _recipes.TryAdd(training, new Recipe(model, settings));
        return new Candidate(
            written,
            training,
            model.Length is null ? 1 : resolved.Get(model.Length),
            model.IsNetwork
        );
    }
}

/// <summary>What the trials of one training have in common over their folds.</summary>
internal sealed record TrialRequest(
    TrialRole Role,
    Candidate Candidate,
    string Label,
    IReadOnlyList<int> Stops,
    bool KeepCheckpoint
);
