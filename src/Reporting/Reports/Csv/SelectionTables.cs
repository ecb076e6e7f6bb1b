using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Results;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Reports.Csv;

/// <summary>The tables with a column for each parameter: candidates, folds and epochs.</summary>
internal sealed class SelectionTables(SearchRecord record, CsvTableWriter csv)
{
    private readonly List<UnitRecord> _units = [.. record.Units.Where(unit => unit.Permutation == 0)];
    private readonly string _metric = Names.Of(record.Spec.Protocol.Metric);

    private readonly string[] _parameters =
    [
        .. record
            .Spec.Space.Blocks.SelectMany(block => block.Dimensions.Select(dimension => dimension.Name))
            .Union(record.Spec.Protocol.Baseline?.Entries.Select(entry => entry.Name) ?? [])
            .Union(record.Units.SelectMany(unit => unit.Group.Entries.Select(entry => entry.Name))),
    ];

    /// <summary>A row for each candidate in each selection.</summary>
    public async Task CandidatesAsync()
    {
        csv.Header([
            "dataset",
            "subject",
            "fold",
            .. _parameters,
            "state",
            "length",
            "metric",
            "validation",
            "selected",
        ]);
        foreach (var unit in _units)
        {
            var datasets = string.Join('+', unit.Folds.Select(fold => fold.Dataset).Distinct());
            int? outer = unit.Folds.Select(fold => fold.OuterFold).Distinct().ToList() is [var only]
                ? only
                : null;
            foreach (var (position, candidate) in unit.Candidates.Index())
            {
                await csv.RowAsync([
                    datasets,
                    unit.Subject,
                    outer,
                    .. ParameterCells(unit, candidate.Params),
                    Names.Of(candidate.State),
                    LengthOf(candidate),
                    _metric,
                    candidate.Validation,
                    unit.Tested(position),
                ]);
            }
        }
    }

    /// <summary>A row for each candidate on each validation fold, and one for each test of a winner.</summary>
    public async Task FoldsAsync()
    {
        csv.Header([
            "dataset",
            "subject",
            "fold",
            "inner_fold",
            "repeat",
            "part",
            .. _parameters,
            "state",
            "length",
            "kept_epoch",
            "metric",
            "score",
            "trial",
        ]);
        foreach (var unit in _units)
        {
            foreach (var candidate in unit.Candidates)
            {
                var (cells, state) = (ParameterCells(unit, candidate.Params), Names.Of(candidate.State));
                foreach (var (fold, score) in unit.Folds.Zip(candidate.Scores))
                {
                    await csv.RowAsync([
                        .. FoldCells(fold),
                        "validation",
                        .. cells,
                        state,
                        score.Stop,
                        score.KeptEpoch,
                        _metric,
                        score.Score,
                        score.Trial,
                    ]);
                }
            }
        }

        foreach (var evaluation in Evaluation.AllOf(record))
        {
            var tested = evaluation.Fits.Where(fit => fit.Record is not null && fit.Winner is not null);
            foreach (var fit in tested)
            {
                await csv.RowAsync([
                    .. FoldCells(fit.Test),
                    "test",
                    .. ParameterCells(fit.Unit, fit.Winner!.Params),
                    Names.Of(fit.Winner.State),
                    default,
                    default,
                    _metric,
                    evaluation.PredictionsOf([fit]).Score(record.Spec.Protocol.Metric),
                    fit.Test.Trial,
                ]);
            }
        }
    }

    /// <summary>
    /// A row for each epoch of each trial. A trial that scores several candidates shows the parameters of the
    /// longest candidate.
    /// </summary>
    public async Task EpochsAsync(IAsyncEnumerable<EpochRecord> epochs)
    {
        csv.Header([
            "trial",
            "dataset",
            "subject",
            "fold",
            "inner_fold",
            "repeat",
            "stage",
            .. _parameters,
            "epoch",
            "train_loss",
            "train_accuracy",
            "validation_loss",
            "validation_accuracy",
            "validation_balanced_accuracy",
            "validation_kappa",
            "validation_f1",
            "validation_roc_auc",
            "seconds",
        ]);
        var trials = CellsByTrial();
        await foreach (var (trial, epoch) in epochs)
        {
            if (trials.TryGetValue(trial, out var cells))
            {
                var scores = epoch.Validation;
                await csv.RowAsync([
                    trial,
                    .. cells,
                    epoch.Epoch,
                    epoch.TrainLoss,
                    epoch.TrainAccuracy,
                    scores?.Loss,
                    scores?.Accuracy,
                    scores?.BalancedAccuracy,
                    scores?.Kappa,
                    scores?.F1,
                    scores?.RocAuc,
                    epoch.Seconds,
                ]);
            }
        }
    }

    // A shorter trial that halving continued is not listed, because the longer trial's curve includes all its
    // epochs.
    private Dictionary<string, CsvCell[]> CellsByTrial()
    {
        var trials = new Dictionary<string, CsvCell[]>();
        foreach (var unit in _units)
        {
            foreach (var test in unit.Tests)
            {
                foreach (var (trial, member) in test.Trials.Zip(unit.Members))
                {
                    trials.TryAdd(
                        trial,
                        [.. FoldCells(test), "test", .. ParameterCells(unit, member.Params)]
                    );
                }
            }

            foreach (var candidate in unit.Candidates.OrderByDescending(LengthOf))
            {
                var cells = ParameterCells(unit, candidate.Params);
                foreach (var (fold, score) in unit.Folds.Zip(candidate.Scores))
                {
                    trials.TryAdd(score.Trial, [.. FoldCells(fold), "selection", .. cells]);
                }
            }
        }

        return trials;
    }

    private static int? LengthOf(CandidateRecord candidate) =>
        candidate.Scores is [var first, ..] ? first.Stop : null;

    private static CsvCell[] FoldCells(ValidationFold fold) =>
        [fold.Dataset, fold.Subject, fold.OuterFold, fold.InnerFold, fold.Repeat];

    private static CsvCell[] FoldCells(TestFit test) =>
        [test.Dataset, test.Subject, test.Fold, default, test.Repeat];

    private CsvCell[] ParameterCells(UnitRecord unit, Settings candidate) =>
        Array.ConvertAll(_parameters, name => CsvCell.Of(candidate[name] ?? unit.Group[name]));
}
