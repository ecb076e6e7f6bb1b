using EegSearch.Coordinator.Protocols;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Pipelines;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;

namespace EegSearch.Planning.Tests.Protocols;

/// <summary>Runs a plan to its end, with a function in place of training.</summary>
internal sealed class InMemorySearch
{
    public const string Eegnet = "space: {model: eegnet, learning_rate: [0.001, 0.003], epochs: [10, 15]}\n";

    private readonly OrderedDictionary<string, PlannedTrial> _trials = [];

    /// <param name="plan">The search.</param>
    /// <param name="outcomeOf">By default, scores that are a hash of everything that the trial trains and validates on.</param>
    public InMemorySearch(SearchPlan plan, Func<PlannedTrial, TrialOutcome>? outcomeOf = null)
    {
        outcomeOf ??= Scoring((trial, stop) => SeededRandom.For(0, $"{trial.RunKey} {stop}").NextDouble());
        foreach (var unit in plan.Units)
        {
            var progress = unit.Advance(Outcomes);
            for (; progress.Needed.Count > 0; progress = unit.Advance(Outcomes))
            {
                foreach (var trial in progress.Needed)
                {
                    _trials.Add(trial.Key, trial);
                    Outcomes.Add(trial.Key, outcomeOf(trial));
                }
            }

            Units.Add(progress.Record);
        }
    }

    public Dictionary<string, TrialOutcome> Outcomes { get; } = [];

    public List<UnitRecord> Units { get; } = [];

    public IReadOnlyList<PlannedTrial> Trials => _trials.Values;

    public PlannedTrial this[string? key] => _trials[key!];

    /// <summary>A null score means that training diverged before that stop.</summary>
    public static Func<PlannedTrial, TrialOutcome> Scoring(Func<PlannedTrial, int, double?> score) =>
        trial => new TrialOutcome(
            false,
            trial
                .Stops.Where(stop => score(trial, stop) is not null)
                .ToDictionary(
                    stop => stop,
                    stop => new StopOutcome(stop, new Scores { Accuracy = score(trial, stop)!.Value })
                )
        );

    public static DatasetTable Table(
        int subjects,
        int segments = 24,
        int sessions = 1,
        int runs = 1,
        int firstSubject = 1
    )
    {
        var rows = Enumerable
            .Range(firstSubject, subjects)
            .SelectMany(_ => Enumerable.Range(0, segments), SegmentOf);
        return new DatasetTable(128, 512, ["C3", "Cz", "C4", "F3", "F4", "Pz"], ["left", "right"], [.. rows]);

        Segment SegmentOf(int subject, int index)
        {
            var session = 1 + (index * sessions / segments);
            var run = 1 + (index * sessions * runs / segments % runs);
            return new Segment(index % 2, $"{subject}", $"{session}", $"{run}", $"{subject}-{index}");
        }
    }

    /// <summary>Plans a search file, given without its datasets, on tables named a, b, c, ...</summary>
    public static SearchPlan Plan(string text, params DatasetTable[] tables) =>
        Plan(ModelCatalog.Steps, text, tables);

    public static SearchPlan Plan(StepCatalog steps, string text, params DatasetTable[] tables)
    {
        List<SearchDataset> datasets =
        [
            .. tables.Select(
                (table, index) => new SearchDataset($"{(char)('a' + index)}", $"hash {index}", table)
            ),
        ];
        var entries = string.Join(", ", datasets.Select(dataset => $"{dataset.Name}: {{files: x.npz}}"));
        return SearchPlan.Create(
            SearchFile.Parse(new SearchSource("search.yaml", $"datasets: {{{entries}}}\n{text}", []), steps),
            datasets
        );
    }

    public static double Number(Settings settings, string name) => ((Value.Number)settings[name]!).Content;

    public static double RateOf(PlannedTrial trial) => Number(trial.Settings, "learning_rate");

    public static Settings Winner(UnitRecord unit) => unit.Candidates[unit.Selected!.Value].Params;

    /// <summary>The selection trials that a unit's candidates were last scored by.</summary>
    public IEnumerable<PlannedTrial> SelectionTrials(UnitRecord unit) =>
        unit
            .Candidates.SelectMany(candidate => candidate.Scores)
            .Select(score => this[score.Trial])
            .Distinct();
}
