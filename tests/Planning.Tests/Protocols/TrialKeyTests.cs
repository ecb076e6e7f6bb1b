using EegSearch.Coordinator.Protocols;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;
using EegSearch.Tests;
using static EegSearch.Planning.Tests.Protocols.InMemorySearch;

namespace EegSearch.Planning.Tests.Protocols;

public sealed class TrialKeyTests
{
    private const string TwoModels = "space: [{model: eegnet}, {model: toy}]\nprotocol: holdout";

    private static readonly string _recorded = Path.Combine(Repository.Root, "tests", "Releases", "0.1.0");

    // The second search has five candidates, on 2 x 2 folds.
    [Theory]
    [InlineData("every-model", 13)]
    [InlineData("half-finished", 5 * 2 * 2)]
    public void Keys_OfTheFirstStage_AreThoseThatTheFirstReleaseStored(string search, int trials)
    {
        using var dataset = MappedDataset.Open(Path.Combine(_recorded, "dataset.bin"));
        var spec = SearchFile.Parse(SearchFile.Load(Path.Combine(_recorded, $"{search}.yaml"), []));
        var plan = SearchPlan.Create(
            spec,
            [new SearchDataset("small", "any hash", dataset.Table with { Start = -0.5 })]
        );

        var keys = plan
            .Units.SelectMany(unit => unit.Advance(new Dictionary<string, TrialOutcome>()).Needed)
            .Select(trial => trial.Key)
            .ToHashSet();

        Assert.Equal(trials, keys.Count);
        Assert.Subset(File.ReadAllLines(Path.Combine(_recorded, $"{search}.keys")).ToHashSet(), keys);
    }

    [Fact]
    public void Keys_AfterAStepGainsAParameter_ChangeOnlyWhereItLeavesItsDefault()
    {
        var wider = new ToyNetwork(version: 1, Parameter.Integer("width", "A new parameter", 8));
        var before = Selections(new ToyNetwork(), TwoModels)[1];

        var after = Selections(wider, "space: {model: toy, width: [8, 9]}\nprotocol: holdout");

        Assert.Equal([true, false], after.Select(trial => trial.Key == before.Key));
        Assert.Equal([false, true], after.Select(trial => trial.Needs.Split(' ').Contains("toy.width")));
    }

    [Fact]
    public void Keys_AfterAStepsVersionIsRaised_ChangeOnlyForTrialsThatUseIt()
    {
        var (before, after) = (
            Selections(new ToyNetwork(1), TwoModels),
            Selections(new ToyNetwork(2), TwoModels)
        );

        Assert.Equal([true, false], before.Zip(after, (old, now) => old.Key == now.Key));
        Assert.Equal([true, false], before.Zip(after, (old, now) => old.RunKey == now.RunKey));
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 2)]
    public void Lengths_UnderAScheduleThatDependsOnThem_AreTrainingsOfTheirOwn(bool anneal, int trainings)
    {
        var trials = Selections(
            new ToyNetwork(),
            $"space: {{model: toy, anneal: {anneal}, epochs: [10, 20]}}\nprotocol: holdout"
        );

        Assert.Equal(
            (trainings, trainings),
            (trials.Count, trials.DistinctBy(trial => trial.RunKey).Count())
        );
        Assert.Equal([10, 20], trials.SelectMany(trial => trial.Stops));
    }

    [Fact]
    public void Halving_UnderAScheduleThatDependsOnTheLength_TellsEveryRungTheFullLength()
    {
        const string space = "space: {model: toy, anneal: true, epochs: 27, learning_rate: [0.1, 0.2, 0.3]}";

        var trials = Selections(new ToyNetwork(), $"{space}\nstrategy: halving\nprotocol: holdout");

        Assert.Contains(trials, trial => trial.Stops[^1] < 27);
        Assert.All(trials, trial => Assert.Equal(27, Number(trial.Settings, "epochs")));
    }

    private static List<PlannedTrial> Selections(ToyNetwork toy, string text) =>
        [
            .. new InMemorySearch(Plan(toy.AddedTo(ModelCatalog.Steps), text, Table(5))).Trials.Where(trial =>
                trial.Role == TrialRole.Selection
            ),
        ];
}
