using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Reports;
using EegSearch.Coordinator.Results;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;

namespace EegSearch.Reporting.Tests.Results;

/// <summary>Builds a search's record from a real plan, with functions in place of training.</summary>
internal sealed record FakeSearch(string Text)
{
    public const string Grid = "space: {model: eegnet, learning_rate: [0.001, 0.003], epochs: [10, 15]}\n";

    public int Subjects { get; init; } = 6;

    public int SegmentsEach { get; init; } = 20;

    public IReadOnlyList<string> Datasets { get; init; } = ["a"];

    public IReadOnlyList<string> Classes { get; init; } = ["left", "right"];

    public Func<int, string> SubjectName { get; init; } = number => $"{number}";

    /// <summary>The validation score at a stop, or null if the trial has diverged by then.</summary>
    public Func<PlannedTrial, int, double?> Validation { get; init; } =
        (trial, stop) => 0.5 + (0.3 * SeededRandom.For(0, $"{trial.RunKey} {stop}").NextDouble());

    /// <summary>Whether a test trial gets the segment at this position right.</summary>
    public Func<PlannedTrial, int, bool> IsCorrect { get; init; } =
        (trial, segment) =>
            SeededRandom.For(trial.Seed, $"{trial.RunKey} {segment}").NextDouble()
            < (trial.Permuted ? 0.5 : 0.8);

    /// <summary>Whether a trial is still waiting, which leaves the search running.</summary>
    public Func<PlannedTrial, bool> Waits { get; init; } = _ => false;

    public Func<PlannedTrial, bool> Fails { get; init; } = _ => false;

    /// <summary>A table to use in place of the made-up one.</summary>
    public DatasetTable? Table { get; init; }

    /// <summary>A test trial's probabilities, in place of <see cref="IsCorrect"/>.</summary>
    public Func<PlannedTrial, IEnumerable<float>>? Predict { get; init; }

    public static List<EpochRecord> Curves(IEnumerable<string> trials, int epochs = 15) =>
        [
            .. trials.SelectMany(
                _ => Enumerable.Range(1, epochs),
                (trial, epoch) =>
                    new EpochRecord(
                        trial,
                        new EpochMetrics
                        {
                            Epoch = epoch,
                            TrainLoss = 1.0 / epoch,
                            TrainAccuracy = 1 - (0.5 / epoch),
                            Validation = new Scores
                            {
                                Loss = 0.4 + (0.5 / epoch),
                                Accuracy = 0.8 - (0.3 / epoch) + (trial[0] % 8 / 100.0),
                            },
                            Seconds = 0.25,
                        }
                    )
            ),
        ];

    public string Report()
    {
        var record = Record();
        return HtmlReport.Render(record, Curves(HtmlReport.CurvesWanted(record)));
    }

    public SearchResults Results() => SearchResults.From(Record());

    public SearchRecord Record()
    {
        var table = Table
            ?? new DatasetTable(
                128,
                512,
                ["C3", "Cz", "C4", "F3", "F4", "Pz"],
                Classes,
                [
                    .. Enumerable
                        .Range(0, Subjects * SegmentsEach)
                        .Select(index => new Segment(
                            index % Classes.Count,
                            SubjectName(1 + (index / SegmentsEach)),
                            "1",
                            "1",
                            $"{index}"
                        )),
                ]
            );
        List<SearchDataset> datasets =
        [
            .. Datasets.Select((name, index) => new SearchDataset(name, $"{index}".PadLeft(64, 'f'), table)),
        ];
        var entries = string.Join(", ", Datasets.Select(name => $"'{name}': {{files: x.npz}}"));
        var source = new SearchSource("search.yaml", $"datasets: {{{entries}}}\n{Text}", []);
        var spec = SearchFile.Parse(source);
        var plan = SearchPlan.Create(spec, datasets);
        var outcomes = new Dictionary<string, TrialOutcome>();
        var ended = new List<PlannedTrial>();
        var waiting = 0;
        var units = plan.Units.Select(RunUnit).ToList();
        var failed = ended.FindAll(trial => Fails(trial));
        return new SearchRecord
        {
            Id = "made-up",
            State = waiting > 0 ? SearchState.Running : SearchState.Finished,
            Source = source,
            Spec = spec,
            Datasets = datasets,
            Warnings = plan.Warnings,
            Counts = new SearchCounts(
                plan.Candidates,
                ended.Count + waiting,
                0,
                failed.Count,
                ended.Sum(trial => trial.Epochs),
                ended.Count - failed.Count,
                0,
                waiting
            ),
            Units = units,
            Design = plan.Design,
            Tests = ended
                .Where(trial => trial.Role == TrialRole.Test && outcomes[trial.Key].Stops.Count > 0)
                .ToDictionary(trial => trial.Key, Test),
            Failures = failed.ConvertAll(trial => new TrialFailure(
                trial.Key,
                trial.Label,
                trial.Description,
                "<b>out of memory</b>"
            )),
            Submitted = DateTimeOffset.UnixEpoch,
            Release = "0.1.0",
            NumericsVersion = 1,
        };

        UnitRecord RunUnit(SelectionUnit unit)
        {
            var progress = unit.Advance(outcomes);
            while (progress.Needed.Where(trial => !Waits(trial)).ToList() is { Count: > 0 } ready)
            {
                ended.AddRange(ready);
                ready.ForEach(trial => outcomes.Add(trial.Key, Outcome(trial)));
                progress = unit.Advance(outcomes);
            }

            waiting += progress.Needed.Count;
            return progress.Record;
        }
    }

    private TrialOutcome Outcome(PlannedTrial trial) =>
        new(
            Fails(trial),
            trial
                .Stops.Select(stop => (Stop: stop, Score: Fails(trial) ? null : Validation(trial, stop)))
                .Where(stop => stop.Score is not null)
                .ToDictionary(
                    stop => stop.Stop,
                    stop => new StopOutcome(
                        stop.Stop,
                        new Scores
                        {
                            Accuracy = stop.Score!.Value,
                            Kappa = stop.Score.Value,
                            RocAuc = stop.Score.Value,
                        }
                    )
                )
        );

    private TestRecord Test(PlannedTrial trial)
    {
        var part = trial.Fold.Parts.Test;
        var predictions = new Predictions { SecondsPerSegment = 0.002 };
        predictions.Probabilities.Add(Predict?.Invoke(trial) ?? []);
        foreach (var (segment, label) in Predict is null ? part.Segments.Zip(part.Labels) : [])
        {
            var predicted = IsCorrect(trial, segment) ? label : (label + 1) % Classes.Count;
            predictions.Probabilities.Add(
                Classes.Select((_, column) => column == predicted ? 0.75f : 0.25f / (Classes.Count - 1))
            );
        }

        return new TestRecord(part, predictions, 0.25, null) { Train = trial.Fold.Parts.Train };
    }
}
