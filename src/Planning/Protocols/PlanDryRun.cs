namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// What a unit asks for on each of its validation folds and test folds, and the epochs that its
/// candidates would take on one fold if they shared no training.
/// </summary>
internal sealed record UnitDryRun(
    IReadOnlyList<TrialRequest> Selection,
    IReadOnlyList<TrialRequest> Tests,
    long EpochsUnshared
);

/// <summary>
/// Counts a search's work without creating its trials. On fake scores every selection asks for the same
/// trainings, so the trials on a dataset are its distinct trainings times its distinct folds.
/// </summary>
internal sealed class PlanDryRun
{
    private readonly TrialFactory _factory;
    private readonly int _repeats;
    private readonly List<Work> _selection;
    private readonly List<Work> _final;
    private readonly long _selectionUnshared;
    private readonly long _finalUnshared;

    public PlanDryRun(IReadOnlyList<SelectionUnit> units, TrialFactory factory, int repeats)
    {
        (_factory, _repeats) = (factory, repeats);
        var runs = units
            .DistinctBy(unit => unit.Candidates)
            .ToDictionary(unit => unit.Candidates, unit => unit.DryRun());
        _selection = WorkOf(
            units.Where(unit => !unit.SkipsSelection).Select(unit => unit.Selection.Folds),
            runs.Values.SelectMany(run => run.Selection),
            owner: _ => null
        );
        _final = WorkOf(
            units.Select(unit => unit.Selection.Tests),
            runs.Values.SelectMany(run => run.Tests),
            owner: split => split.Scope.Dataset.Name
        );
        _selectionUnshared =
            repeats * units.Sum(unit => unit.Selection.Folds.Count * runs[unit.Candidates].EpochsUnshared);
        _finalUnshared =
            repeats * units.Sum(unit => unit.Selection.Tests.Count * EpochsOf(runs[unit.Candidates].Tests));
    }

    public IEnumerable<PlannedTrial> Trials =>
        from work in _selection.Concat(_final)
        from request in work.Requests
        from split in work.Splits
        from repeat in Enumerable.Range(0, _repeats)
        select _factory.Create(request, split, repeat);

    public IEnumerable<(PlannedTrial Example, double Cost)> Trainings =>
        from work in _selection.Concat(_final)
        let middle = work.Splits.OrderBy(split => split.Train.Count).ElementAt(work.Splits.Count / 2)
        let times = _repeats * work.Splits.Sum(split => (double)split.Train.Count) / middle.Train.Count
        from request in work.Requests
        let trial = _factory.Create(request, middle, repeat: 0)
        select (trial, trial.Cost * times);

    public PlanSize Size(int candidates, int times)
    {
        var (selection, final) = (Total(_selection), Total(_final));
        return new PlanSize(
            candidates,
            selection.Trials + final.Trials,
            selection.Epochs + final.Epochs,
            times * (_selectionUnshared + _finalUnshared),
            final.Trials,
            final.Epochs
        )
        {
            FinalEpochsUnshared = times * _finalUnshared,
        };

        (long Trials, long Epochs) Total(List<Work> all) =>
            (
                times * _repeats * all.Sum(work => (long)work.Splits.Count * work.Requests.Count),
                times * _repeats * all.Sum(work => work.Splits.Count * EpochsOf(work.Requests))
            );
    }

    private static long EpochsOf(IEnumerable<TrialRequest> requests) =>
        requests.Sum(request => (long)request.Epochs);

    // Folds and requests are told apart by what a trial's key takes from each.
    private List<Work> WorkOf(
        IEnumerable<IReadOnlyList<Split>> splits,
        IEnumerable<TrialRequest> requests,
        Func<Split, string?> owner
    ) =>
        [
            .. splits
                .Distinct()
                .SelectMany(each => each)
                .DistinctBy(split => (split.Fold.Key, split.Scope.Subject, split.Name, owner(split)))
                .GroupBy(split => split.Scope.Dataset)
                .Select(onDataset => new Work(
                    [.. onDataset],
                    [
                        .. requests.DistinctBy(request =>
                            (
                                _factory.PipelineOf(request.Candidate).FitTo(onDataset.Key).Key,
                                string.Join(',', request.Stops),
                                request.KeepCheckpoint
                            )
                        ),
                    ]
                )),
        ];

    /// <summary>Each of these requests is a trial on each of these folds of one dataset.</summary>
    private sealed record Work(IReadOnlyList<Split> Splits, IReadOnlyList<TrialRequest> Requests);
}
