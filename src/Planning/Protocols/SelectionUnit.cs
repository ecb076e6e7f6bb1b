using EegSearch.Coordinator.Strategies;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Scoring;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// One choice among candidates and the tests of its winner. It keeps no state: each call replays it from the start,
/// so any coordinator can carry on from the outcomes alone.
/// </summary>
public sealed class SelectionUnit
{
    // Coarse enough that equal means are equal in whatever order they were summed.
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

    /// <summary>0 for the true labels, then 1, 2, ... for shuffled ones.</summary>
    public int Permutation => _selection.Tests[0].Scope.Permutation;

    private Settings Group =>
        _selection.Role is { } role ? _group.Values.With(Selection.RoleKey, role) : _group.Values;

    // With nothing to choose, the test can score the validation part too.
    private bool TestsAtOnce => _selection.TestsRepeatFolds && !_group.Samples && _group.Count == 1;

    /// <summary>The trials that are missing from the first stage that is not fully known, and the record so far.</summary>
    public UnitProgress Advance(IReadOnlyDictionary<string, TrialOutcome> known) =>
        Replay(_group, trial => known.GetValueOrDefault(trial.Key));

    /// <summary>
    /// Plays it through on made-up outcomes. What tpe will propose is not known yet, so random stands in for it.
    /// </summary>
    internal UnitRecord Rehearse(Func<PlannedTrial, TrialOutcome> outcomeOf) =>
        Replay(
            _group.Strategy.Kind == StrategyKind.Tpe
                ? _group with
                {
                    Strategy = _group.Strategy with { Kind = StrategyKind.Random },
                }
                : _group,
            outcomeOf
        ).Record;

    private UnitProgress Replay(CandidateGroup group, Func<PlannedTrial, TrialOutcome?> lookUp)
    {
        var needed = new OrderedDictionary<string, PlannedTrial>();
        var strategy = group.CreateStrategy(SeededRandom.Derive(_spec.Seed, "strategy"));
        var folds = Repeated(_selection.Folds);
        var candidates = new OrderedDictionary<Settings, CandidateRecord>();
        var stages = new List<IReadOnlyList<Finding>>();
        var runs = new Dictionary<string, Run[]>();
        while (needed.Count == 0 && strategy.Next(stages) is { Count: > 0 } probes)
        {
            runs = probes
                .GroupBy(probe => probe.Candidate.Training)
                .ToDictionary(
                    shared => shared.Key,
                    shared =>
                        Plan([.. shared], runs.GetValueOrDefault(shared.Key))
                            .Select(trial => new Run(trial, Ask(trial)))
                            .ToArray()
                );
            foreach (var probe in probes)
            {
                candidates[probe.Candidate.Params] = Judge(
                    probe,
                    runs[probe.Candidate.Training],
                    stageEnded: needed.Count == 0
                );
            }

            stages.Add([
                .. probes.Select(probe => new Finding(probe, candidates[probe.Candidate.Params].Validation)),
            ]);
        }

        List<CandidateRecord> records = [.. candidates.Values];
        var selected = needed.Count == 0 ? Best(records) : null;
        var tests = Tests(selected is { } winner ? records[winner] : null, folds, Ask);
        return new UnitProgress(
            [.. needed.Values],
            new UnitRecord
            {
                Group = Group,
                Subject = _selection.Subject,
                Permutation = Permutation,
                Folds = [.. folds.Select(fold => Describe(fold.Split, fold.Repeat))],
                Candidates = records,
                Selected = selected,
                Tests = tests,
            }
        );

        TrialOutcome? Ask(PlannedTrial trial)
        {
            var outcome = lookUp(trial);
            if (outcome is null)
            {
                needed.TryAdd(trial.Key, trial);
            }

            return outcome;
        }
    }

    /// <summary>One trial on each fold for probes that share a training.</summary>
    private IEnumerable<PlannedTrial> Plan(List<Probe> probes, Run[]? earlier)
    {
        var candidate = probes[0].Candidate;
        if (TestsAtOnce)
        {
            var test = _trials.Request(TrialRole.Test, candidate, [candidate.Length]);
            return Repeated(_selection.Tests).Select(fold => _trials.Create(test, fold.Split, fold.Repeat));
        }

        var stops = _sharedStops.GetValueOrDefault(candidate.Training)
            ?? [.. probes.Select(probe => probe.Length).Distinct().Order()];
        var request = _trials.Request(
            TrialRole.Selection,
            candidate,
            stops,
            keepCheckpoint: probes.Exists(probe => probe.IsPartial)
        );
        return Repeated(_selection.Folds)
            .Select(
                (fold, index) =>
                    _trials.Create(
                        request,
                        fold.Split,
                        fold.Repeat,
                        earlier?[index].Trial is { KeepCheckpoint: true } paused ? paused : null
                    )
            );
    }

    private CandidateRecord Judge(Probe probe, Run[] runs, bool stageEnded)
    {
        var scores = Array.ConvertAll(runs, run =>
        {
            var stop = run.Outcome?.Stops.GetValueOrDefault(probe.Length);
            return new FoldScore(
                run.Trial.Key,
                probe.Length,
                stop?.Validation?.Of(_spec.Protocol.Metric),
                stop?.KeptEpoch
            );
        });
        var diverged = runs.Zip(scores)
            .Any(fold =>
                fold.First.Outcome is { Failed: false } && !double.IsFinite(fold.Second.Score ?? double.NaN)
            );
        var state =
            diverged ? CandidateState.Diverged
            : runs.Any(run => run.Outcome is { Failed: true }) ? CandidateState.Failed
            : runs.Any(run => run.Outcome is null) || (probe.IsPartial && !stageEnded)
                ? CandidateState.Pending
            : probe.IsPartial ? CandidateState.Pruned
            : CandidateState.Complete;
        var validation = state is CandidateState.Complete or CandidateState.Pruned
            ? Mean(scores.Select(score => score.Score!.Value))
            : default(double?);
        return new CandidateRecord(probe.Candidate.Params, state, validation, scores);
    }

    internal static double Mean(IEnumerable<double> scores) => Math.Round(scores.Average(), ScoreDecimals);

    // MaxBy keeps the first of equals.
    private static int? Best(List<CandidateRecord> candidates) =>
        Enumerable
            .Range(0, candidates.Count)
            .Where(index => candidates[index].State == CandidateState.Complete)
            .Cast<int?>()
            .MaxBy(index => candidates[index!.Value].Validation);

    private List<TestFit> Tests(
        CandidateRecord? winner,
        List<(Split Split, int Repeat)> folds,
        Func<PlannedTrial, TrialOutcome?> ask
    )
    {
        var candidate = winner is null ? null : _trials.CandidateOf(winner.Params);
        var scores = folds
            .Zip(winner?.Scores ?? [])
            .ToLookup(fold => (fold.First.Split.Scope.Subject, fold.First.Split.Outer), fold => fold.Second);
        var tests = new List<TestFit>();
        foreach (var (split, repeat) in Repeated(_selection.Tests))
        {
            PlannedTrial? trial = null;
            if (candidate is not null)
            {
                var length = split.Validation is null
                    ? _trials.LengthWithoutValidation(candidate, scores[(split.Scope.Subject, split.Outer)])
                    : candidate.Length;
                trial = _trials.Create(_trials.Request(TrialRole.Test, candidate, [length]), split, repeat);
                ask(trial);
            }

            tests.Add(
                new TestFit(split.Scope.Dataset.Name, split.Scope.Subject, split.Outer, repeat, trial?.Key)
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
