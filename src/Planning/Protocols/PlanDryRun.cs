using EegSearch.Protos;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// Counts a search's work by running its plan on fake scores, in which the longest training always wins.
/// </summary>
internal sealed class PlanDryRun
{
    private readonly OrderedDictionary<string, PlannedTrial> _trials = [];
    private readonly long _selectionUnshared;
    private readonly long _finalUnshared;

    public PlanDryRun(IEnumerable<SelectionUnit> units, TrialFactory factory)
    {
        var outcomes = new Dictionary<IReadOnlyList<int>, TrialOutcome>(ReferenceEqualityComparer.Instance);
        foreach (var record in units.Select(unit => unit.DryRun(Outcome)))
        {
            // A test trial that also scores its validation fold is counted once, as a test.
            var folds = record
                .Candidates[0]
                .Scores.Count(score => _trials[score.Trial].Role == TrialRole.Selection);
            _selectionUnshared += folds * record.Candidates.Sum(EpochsOf);
            _finalUnshared += record
                .Tests.SelectMany(test => test.Trials)
                .Sum(key => (long)_trials[key].Epochs);
        }

        TrialOutcome Outcome(PlannedTrial trial)
        {
            _trials.TryAdd(trial.Key, trial);
            return outcomes.TryGetValue(trial.Stops, out var known)
                ? known
                : outcomes[trial.Stops] = FakeOutcome(trial);
        }

        long EpochsOf(CandidateRecord record) =>
            factory.CandidateOf(record.Params) is { Resumable: true } network ? network.Length : 0;
    }

    public IReadOnlyList<PlannedTrial> Trials => _trials.Values;

    public PlanSize Size(int candidates, int times)
    {
        var final = Trials.Where(trial => trial.Role == TrialRole.Test).ToList();
        return new PlanSize(
            candidates,
            (long)times * Trials.Count,
            times * Trials.Sum(trial => (long)trial.Epochs),
            times * (_selectionUnshared + _finalUnshared),
            (long)times * final.Count,
            times * final.Sum(trial => (long)trial.Epochs)
        )
        {
            FinalEpochsUnshared = times * _finalUnshared,
        };
    }

    private static TrialOutcome FakeOutcome(PlannedTrial trial) =>
        new(false, trial.Stops.ToDictionary(stop => stop, stop => FakeStop(trial, stop)));

    private static StopOutcome FakeStop(PlannedTrial trial, int stop)
    {
        var score = trial.Epochs > 0 ? stop : 0;
        var scores = new Scores
        {
            Accuracy = score,
            BalancedAccuracy = score,
            Kappa = score,
            F1 = score,
            RocAuc = score,
        };
        return new StopOutcome(stop, scores);
    }
}
