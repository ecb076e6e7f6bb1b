using EegSearch.Coordinator.Strategies;
using EegSearch.Shared.Folds;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// A search laid out on its data: the selections to make, and how much work they are. It does no I/O, and is safe to share.
/// </summary>
public sealed class SearchPlan
{
    private readonly SearchSpec _spec;
    private readonly IReadOnlyList<SearchDataset> _datasets;
    private readonly TrialFactory _trials;
    private readonly Dictionary<string, int> _pieces;
    private readonly List<CandidateGroup> _groups;
    private readonly CandidateGroup? _baseline;
    private readonly Dictionary<string, int[]> _sharedStops;
    private readonly Lazy<PlanRehearsal> _rehearsal;

    private SearchPlan(SearchSpec spec, IReadOnlyList<SearchDataset> datasets)
    {
        (_spec, _datasets, _trials) = (spec, datasets, new TrialFactory(spec));
        var errors = new ErrorList();
        var checks = new PlanChecks(spec, datasets, _trials);
        _pieces = checks.FitCandidates(errors);
        checks.CheckPermutations(errors);
        checks.RefuseTooManyFolds(_pieces);
        List<string> warnings = [.. checks.Warnings()];
        List<Selection> selections = [];
        try
        {
            selections = Selections(0, warnings);
        }
        catch (InputException misfit)
        {
            errors.Add(misfit.Errors[0]);
        }

        errors.ThrowIfAny();
        _groups = CandidateGroup.Of(spec, Fitting);
        _baseline = spec.Protocol.Baseline is { } baseline ? GroupOfOne(baseline) : null;
        checks.RefuseTooMuchWork(
            selections
                .GroupBy(selection => selection.Role)
                .SelectMany(
                    alike => GroupsOf(alike.First()),
                    (alike, group) => ((IReadOnlyList<Selection>)[.. alike], group)
                )
        );

        // Under a grid every selection asks for all of a training's lengths, so that 'compare: [epochs]' shares trials too.
        _sharedStops = (spec.Strategy.Kind == StrategyKind.Grid ? _groups : [])
            .SelectMany(group => group.Space.Grid)
            .GroupBy(candidate => candidate.Training, candidate => candidate.Length)
            .ToDictionary(lengths => lengths.Key, lengths => lengths.Distinct().Order().ToArray());
        var original = UnitsOf(selections);
        Units = new PermutedUnits(original, spec.Permutations, permutation =>
            UnitsOf(Selections(permutation, []))
        );
        var scopes = selections
            .SelectMany(selection => selection.Folds.Concat(selection.Tests))
            .Select(split => split.Scope)
            .Distinct()
            .Where(scope => spec.Protocol.Kind != ProtocolKind.Transfer || scope.Subject is not null);
        Groupings = [.. scopes.Select(scope => scope.Grouping(spec.Protocol.SplitBy)).Distinct()];
        Warnings = [.. warnings.Distinct()];
        _rehearsal = new(() => new PlanRehearsal(original, _trials));
    }

    /// <summary>In an order that depends only on the search and its data, with permutations last.</summary>
    public IReadOnlyList<SelectionUnit> Units { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>What <c>split_by</c> comes to on these data. Datasets, and the stages of two-stage, can differ.</summary>
    public IReadOnlyList<SplitBy> Groupings { get; }

    /// <summary>How many candidates one selection of each compared group tries. A baseline is not one.</summary>
    public int Candidates => _groups.Sum(group => group.Count);

    /// <summary>Worked out on first use, at about the cost of planning every trial.</summary>
    public PlanSize Size => _rehearsal.Value.Size(Candidates, _spec.Permutations + 1);

    /// <summary>
    /// The trials that <see cref="Size"/> counts on the true labels. Those after a unit's first stage are only typical.
    /// </summary>
    public IReadOnlyList<PlannedTrial> TypicalTrials => _rehearsal.Value.Trials;

    /// <summary>
    /// The candidates that are spelled differently from an earlier one but train exactly as it does, each with that one.
    /// </summary>
    public IEnumerable<(Settings Twin, Settings Original)> Twins =>
        _groups
            .Where(group => !group.Samples)
            .SelectMany(group => group.Space.Grid)
            .GroupBy(candidate => (candidate.Training, candidate.Length), candidate => candidate.Params)
            .SelectMany(same => same.Skip(1), (same, twin) => (twin, same.First()));

    /// <exception cref="InputException">The search does not fit the data, or is over a limit.</exception>
    public static SearchPlan Create(SearchSpec spec, IReadOnlyList<SearchDataset> datasets)
    {
        spec.Space.RefuseIfMissing();
        var protocol = spec.Protocol;
        var used = spec
            .Datasets.Where(entry =>
                protocol.Kind != ProtocolKind.TwoStage
                || protocol.SelectOn.Concat(protocol.ConfirmOn).Contains(entry.Name)
            )
            .Select(entry =>
                datasets.FirstOrDefault(dataset => dataset.Name == entry.Name)
                ?? throw new InputException(
                    entry.Place,
                    $"The dataset '{entry.Name}' was not supplied with the search."
                )
            );
        return new SearchPlan(spec, [.. used]);
    }

    /// <summary>
    /// For each result, and each subject that has a model of their own, the candidate with the best mean validation score
    /// over its selections, trained on all the data. One that some selections pruned or never tried ranks
    /// below one that all scored.
    /// </summary>
    public IReadOnlyList<Refit> Refits(IReadOnlyList<UnitRecord> finishedUnits)
    {
        var scopes = _datasets
            .Select(dataset => Whole(dataset, 0, pieces: 1))
            .SelectMany(whole => whole.Under(TrainMode.PerSubject).Prepend(whole))
            .ToDictionary(scope => (scope.Dataset.Name, scope.Subject));
        var results = finishedUnits
            .Where(unit => unit is { Permutation: 0, Selected: not null })
            .SelectMany(
                unit => unit.Tests.Select(test => (test.Dataset, unit.Group, test.Subject)).Distinct(),
                (unit, key) => (unit, key)
            )
            .GroupBy(part => part.key, part => part.unit);
        var refits = new List<Refit>();
        foreach (var units in results)
        {
            var best = units
                .SelectMany(unit => unit.Candidates)
                .Where(record => record.State == CandidateState.Complete)
                .GroupBy(record => record.Params)
                .MaxBy(records =>
                    (records.Count(), SelectionUnit.Mean(records.Select(record => record.Validation!.Value)))
                )!;
            var candidate = _trials.CandidateOf(best.Key);
            var scope = scopes[(units.Key.Dataset, units.Key.Subject)];
            var length = _trials.LengthWithoutValidation(candidate, best.SelectMany(record => record.Scores));
            var everything = new Split(scope, "all data", scope.Segments, null, null);
            var trial = _trials.Create(
                _trials.Request(TrialRole.Refit, candidate, [length]),
                everything,
                repeat: 0
            );
            refits.Add(new Refit(units.Key.Dataset, units.Key.Group, units.Key.Subject, best.Key, trial));
        }

        return refits;
    }

    private List<Selection> Selections(int permutation, List<string> warnings)
    {
        var splitter = new Splitter(_spec.Protocol, _spec.Seed, _datasets, warnings);
        IProtocol protocol = _spec.Protocol.Kind switch
        {
            ProtocolKind.NestedCv => new NestedCvProtocol(_spec.Protocol, splitter),
            ProtocolKind.TwoStage => new TwoStageProtocol(_spec.Protocol, splitter),
            ProtocolKind.Holdout => new HoldoutProtocol(_spec.Protocol, splitter),
            _ => new TransferProtocol(_spec.Protocol, splitter),
        };
        return
        [
            .. protocol.Selections([
                .. _datasets.Select(dataset => Whole(dataset, permutation, _pieces[dataset.Name])),
            ]),
        ];
    }

    private Scope Whole(SearchDataset dataset, int permutation, int pieces) =>
        new(
            dataset,
            permutation,
            SegmentSet.Of(dataset.Table, LabelShuffle.Labels(dataset.Table, _spec.Seed, permutation), pieces)
        );

    private List<SelectionUnit> UnitsOf(List<Selection> selections) =>
        [
            .. selections.SelectMany(GroupsOf, (selection, group) =>
                new SelectionUnit(_spec, _trials, selection, group, _sharedStops)
            ),
        ];

    private IEnumerable<CandidateGroup> GroupsOf(Selection selection) =>
        selection.Role == Selection.Baseline ? [_baseline!] : _groups;

    private CandidateGroup GroupOfOne(Settings candidate)
    {
        var block = new SpaceBlock([
            .. candidate.Entries.Select(entry => new Dimension(entry.Name, [entry.Value])),
        ]);
        return new CandidateGroup(
            Settings.Empty,
            new CandidateSpace([block], _trials.CandidateOf),
            new StrategySpec()
        );
    }

    private Candidate? Fitting(Settings written)
    {
        var candidate = _trials.CandidateOf(written);
        var fits = _datasets.All(dataset =>
            _trials.PipelineOf(candidate).FitTo(dataset) is { Problem: null } fit
            && (_spec.Protocol.SplitBy != SplitBy.Window || fit.Windows == _pieces[dataset.Name])
        );
        return fits ? candidate : null;
    }
}
