using EegSearch.Coordinator.Strategies;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Scoring;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// One choice among candidates, and the tests of its winner. A unit keeps no state: each call replays the
/// selection from the start, so any coordinator can continue from the stored outcomes alone.
/// </summary>
public sealed class SelectionUnit
{
    // Means are rounded, so that the order of summation cannot break a tie.
    private const int ScoreDecimals = 12;

    private readonly SearchSpec _spec;
    private readonly TrialFactory _trials;
    private readonly Selection _selection;
    private readonly CandidateGroup _group;
    private readonly IReadOnlyDictionary<string, int[]> _sharedStops;

    internal SelectionUnit(
        SearchSpec spec,
        TrialFactory trials,
        Selection selection,
        CandidateGroup group,
        IReadOnlyDictionary<string, int[]> sharedStops
    )
    {
        (_spec, _trials, _selection, _group, _sharedStops) = (spec, trials, selection, group, sharedStops);
    }

    /// <summary>0 for the true labels, then 1, 2, ... for shuffled labels.</summary>
    public int Permutation => _selection.Tests[0].Scope.Permutation;

    /// <summary>The folds that the unit's trials train on.</summary>
    internal IEnumerable<PlannedFold> Folds =>
        _selection.Folds.Concat(_selection.Tests).Select(split => split.Fold);

    private Settings Group =>
        _selection.Role is { } role ? _group.Values.With(Selection.RoleKey, role) : _group.Values;

    // Kappa runs over twice the range that the other scores do.
    private double StandardError =>
        _selection.StandardError * (_spec.Protocol.Metric == Metric.Kappa ? 2 : 1);

    // With only one candidate no selection trial is needed, because the test trial scores the validation part
    // too.
    private bool SkipsSelection => _selection.TestsRepeatFolds && !_group.Samples && _group.Count == 1;

    /// <summary>
    /// Returns the trials of the current stage that have no outcome yet, and the record so far.
    /// </summary>
    public UnitProgress Advance(IReadOnlyDictionary<string, TrialOutcome> known) =>
        Replay(_group, trial => known.GetValueOrDefault(trial.Key));

    /// <summary>
    /// Runs the unit to its end on fake outcomes. TPE's proposals depend on real scores, so random search is
    /// used in its place.
    /// </summary>
    internal UnitRecord DryRun(Func<PlannedTrial, TrialOutcome> outcomeOf)
    {
        var kind = _group.Strategy.Kind == StrategyKind.Tpe ? StrategyKind.Random : _group.Strategy.Kind;
        var strategy = _group.Strategy with { Kind = kind };
        return Replay(_group with { Strategy = strategy }, outcomeOf).Record;
    }

    private UnitProgress Replay(CandidateGroup group, Func<PlannedTrial, TrialOutcome?> lookUp)
    {
        var needed = new OrderedDictionary<string, PlannedTrial>();
        var strategy = group.CreateStrategy(SeededRandom.Derive(_spec.Seed, "strategy"));
        var folds = Repeated(_selection.Folds);
        var candidates = new OrderedDictionary<Settings, CandidateRecord>();
        var stages = new List<IReadOnlyList<Observation>>();
        var runs = new Dictionary<string, Run[]>();
        while (needed.Count == 0 && strategy.Next(stages) is { Count: > 0 } proposals)
        {
            runs = proposals
                .GroupBy(proposal => proposal.Candidate.Training)
                .ToDictionary(shared => shared.Key, RunsOf);
            var stageEnded = needed.Count == 0;
            foreach (var proposal in proposals)
            {
                var candidate = proposal.Candidate;
                candidates[candidate.Params] = Summarise(proposal, runs[candidate.Training], stageEnded);
            }

            stages.Add([.. proposals.Select(Observe)]);
        }

        List<CandidateRecord> records = [.. candidates.Values];
        var members = needed.Count == 0 ? Best(records) : [];
        var tests = Tests(members.ConvertAll(position => records[position]), folds, Require);
        return new UnitProgress(
            [.. needed.Values],
            new UnitRecord
            {
                Group = Group,
                Subject = _selection.Subject,
                Permutation = Permutation,
                Folds = [.. folds.Select(fold => Describe(fold.Split, fold.Repeat))],
                Candidates = records,
                Selected = members.Count > 0 ? members[0] : null,
                Others = members.Count > 1 ? members[1..] : null,
                Tests = tests,
            }
        );

        Run[] RunsOf(IGrouping<string, Proposal> shared)
        {
            var trials = PlanTrials([.. shared], runs.GetValueOrDefault(shared.Key));
            return [.. trials.Select(trial => new Run(trial, Require(trial)))];
        }

        Observation Observe(Proposal proposal) =>
            new(proposal, candidates[proposal.Candidate.Params].Validation);

        TrialOutcome? Require(PlannedTrial trial)
        {
            var outcome = lookUp(trial);
            if (outcome is null)
            {
                needed.TryAdd(trial.Key, trial);
            }

            return outcome;
        }
    }

    /// <summary>Plans one trial on each fold, for proposals that share a training.</summary>
    private IEnumerable<PlannedTrial> PlanTrials(List<Proposal> proposals, Run[]? earlier)
    {
        var candidate = proposals[0].Candidate;
        if (SkipsSelection)
        {
            var test = _trials.Request(TrialRole.Test, candidate, [candidate.Length]);
            return Repeated(_selection.Tests).Select(fold => _trials.Create(test, fold.Split, fold.Repeat));
        }

        var stops = _sharedStops.GetValueOrDefault(candidate.Training)
            ?? [.. proposals.Select(proposal => proposal.Length).Distinct().Order()];
        var request = _trials.Request(
            TrialRole.Selection,
            candidate,
            stops,
            keepCheckpoint: proposals.Exists(proposal => proposal.IsPartial)
        );
        return Repeated(_selection.Folds)
            .Select((fold, index) => _trials.Create(request, fold.Split, fold.Repeat, Resumable(index)));

        PlannedTrial? Resumable(int fold) =>
            earlier?[fold].Trial is { KeepCheckpoint: true } paused ? paused : null;
    }

    private CandidateRecord Summarise(Proposal proposal, Run[] runs, bool stageEnded)
    {
        var scores = Array.ConvertAll(runs, run =>
        {
            var stop = run.Outcome?.Stops.GetValueOrDefault(proposal.Length);
            return new FoldScore(
                run.Trial.Key,
                proposal.Length,
                stop?.Validation?.Of(_spec.Protocol.Metric),
                stop?.KeptEpoch
            );
        });
        var diverged = runs.Zip(scores)
            .Any(fold =>
                fold.First.Outcome is { Failed: false } && !double.IsFinite(fold.Second.Score ?? double.NaN)
            );
        var failed = runs.Any(run => run.Outcome is { Failed: true });
        var pending = runs.Any(run => run.Outcome is null) || (proposal.IsPartial && !stageEnded);
        var state =
            diverged ? CandidateState.Diverged
            : failed ? CandidateState.Failed
            : pending ? CandidateState.Pending
            : proposal.IsPartial ? CandidateState.Pruned
            : CandidateState.Complete;
        var validation = state is CandidateState.Complete or CandidateState.Pruned
            ? Mean(scores.Select(score => score.Score!.Value))
            : default(double?);
        return new CandidateRecord(proposal.Candidate.Params, state, validation, scores)
        {
            Lead = _trials.IsPreferred(proposal.Candidate.Params) ? StandardError : 0,
        };
    }

    internal static double Mean(IEnumerable<double> scores) => Math.Round(scores.Average(), ScoreDecimals);

    // The sort is stable, so a tie goes to the candidate listed first.
    private List<int> Best(List<CandidateRecord> candidates)
    {
        var ranked = Enumerable
            .Range(0, candidates.Count)
            .Where(index => candidates[index].State == CandidateState.Complete)
            .OrderByDescending(index => candidates[index].Validation + candidates[index].Lead);
        return [.. _trials.Members(ranked, index => candidates[index].Params)];
    }

    private List<TestFit> Tests(
        List<CandidateRecord> members,
        List<(Split Split, int Repeat)> folds,
        Func<PlannedTrial, TrialOutcome?> require
    )
    {
        var scores = members.ConvertAll(member =>
            folds
                .Zip(member.Scores)
                .ToLookup(
                    fold => (fold.First.Split.Scope.Subject, fold.First.Split.Outer),
                    fold => fold.Second
                )
        );
        var tests = new List<TestFit>();
        foreach (var (split, repeat) in Repeated(_selection.Tests))
        {
            var keys = new List<string>();
            foreach (var (member, own) in members.Zip(scores))
            {
                var candidate = _trials.CandidateOf(member.Params);
                var length = split.Validation is null
                    ? _trials.LengthWithoutValidation(candidate, own[(split.Scope.Subject, split.Outer)])
                    : candidate.Length;
                var trial = _trials.Create(
                    _trials.Request(TrialRole.Test, candidate, [length]),
                    split,
                    repeat
                );
                require(trial);
                keys.Add(trial.Key);
            }

            tests.Add(
                new TestFit(
                    split.Scope.Dataset.Name,
                    split.Scope.Subject,
                    split.Outer,
                    repeat,
                    keys.FirstOrDefault()
                )
                {
                    Others = keys.Count > 1 ? keys[1..] : null,
                }
            );
        }

        return tests;
    }

    private static ValidationFold Describe(Split split, int repeat) =>
        new(split.Scope.Dataset.Name, split.Scope.Subject, split.Outer, split.Inner, repeat);

    private List<(Split Split, int Repeat)> Repeated(IReadOnlyList<Split> splits) =>
        [
            .. splits.SelectMany(
                _ => Enumerable.Range(0, _spec.Protocol.Repeats),
                (split, repeat) => (split, repeat)
            ),
        ];

    private sealed record Run(PlannedTrial Trial, TrialOutcome? Outcome);
}
