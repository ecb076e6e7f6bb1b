using System.Text.Json;
using EegSearch.Coordinator.Protocols;
using EegSearch.Planning.Tests.Protocols;
using static EegSearch.Planning.Tests.Protocols.InMemorySearch;

namespace EegSearch.Planning.Tests.Strategies;

public sealed class SamplingTests
{
    private const string Ranges = """
        space:
          model: eegnet
          learning_rate: {min: 1e-5, max: 1e-1, log: true}
          batch_size: {min: 8, max: 10}
          optimizer: [sgd, adam, adamw]
        protocol: holdout

        """;

    [Fact]
    public void Random_LogAndWholeRanges_CoversEachEvenly()
    {
        var unit = new InMemorySearch(Plan(Ranges + "strategy: {kind: random, budget: 24}", Table(5))).Units[
            0
        ];

        var decades = unit.Candidates.CountBy(candidate =>
            (int)Math.Floor(Math.Log10(Number(candidate.Params, "learning_rate")))
        );
        var sizes = unit.Candidates.CountBy(candidate => Number(candidate.Params, "batch_size"));
        Assert.Equal(
            [(-5, 6), (-4, 6), (-3, 6), (-2, 6)],
            decades.Select(count => (count.Key, count.Value)).Order()
        );
        Assert.Equal(
            [(8.0, 8), (9.0, 8), (10.0, 8)],
            sizes.Select(count => (count.Key, count.Value)).Order()
        );
    }

    [Theory]
    [InlineData("random", 3, 3)]
    [InlineData("random", 50, 4)]
    [InlineData("tpe", 3, 3)]
    [InlineData("tpe", 50, 4)]
    public void Advance_ListedValuesOnly_TriesNoCandidateTwice(string kind, int budget, int expected)
    {
        var plan = Plan($"{Eegnet}protocol: holdout\nstrategy: {{kind: {kind}, budget: {budget}}}", Table(5));

        Assert.Equal(
            (expected, expected),
            (new InMemorySearch(plan).Units[0].Candidates.Count, plan.Size.Candidates)
        );
    }

    [Theory]
    [InlineData(5)]
    [InlineData(12)]
    [InlineData(29)]
    public void Tpe_WithALargerBudget_BeginsWithEveryCandidateOfTheSmaller(int budget)
    {
        Assert.Equal(Tried(budget), Tried(62).Take(budget));

        static IEnumerable<string> Tried(int budget) =>
            new InMemorySearch(
                Plan(Ranges + $"strategy: {{kind: tpe, budget: {budget}}}", Table(5)),
                Scoring((trial, _) => Peak(trial))
            )
                .Units[0]
                .Candidates.Select(candidate => $"{candidate.Params}");
    }

    [Fact]
    public void Tpe_OneGoodRegion_SpendsMostOfItsLaterProposalsThere()
    {
        var search = new InMemorySearch(
            Plan(Ranges + "strategy: {kind: tpe, budget: 40}", Table(5)),
            Scoring((trial, _) => Peak(trial))
        );

        // The decade around the peak is a quarter of the range.
        var later = search.Units[0].Candidates.Skip(10).ToList();
        Assert.Equal(30, later.Count);
        Assert.InRange(
            later.Count(candidate =>
                Math.Abs(Math.Log10(Number(candidate.Params, "learning_rate")) + 2.5) < 0.5
            ),
            16,
            30
        );
        Assert.Equal("adam", Winner(search.Units[0])["optimizer"]!.ToString());
    }

    [Fact]
    public void Tpe_TrialsFinishOneByOneInReverse_GivesTheSameRecord()
    {
        var text = Ranges + "strategy: {kind: tpe, budget: 14}";
        var scoring = Scoring((trial, _) => RateOf(trial) > 0.02 ? null : Peak(trial));
        var unit = Plan(text, Table(5)).Units[0];
        var known = new Dictionary<string, TrialOutcome>();

        while (unit.Advance(known).Needed is [.., var last])
        {
            known.Add(last.Key, scoring(last));
        }

        var together = new InMemorySearch(Plan(text, Table(5)), scoring).Units[0];
        Assert.Equal(
            JsonSerializer.Serialize(together),
            JsonSerializer.Serialize(unit.Advance(known).Record)
        );
    }

    [Fact]
    public void Tpe_TwoModels_FavoursTheBetterOne()
    {
        var text =
            "space: {model: [eegnet, shallow], dropout: {min: 0, max: 0.9}}\nprotocol: holdout\nstrategy: {kind: tpe, budget: 30}";

        var search = new InMemorySearch(
            Plan(text, Table(5)),
            Scoring(
                (trial, _) =>
                    (trial.Label.Contains("shallow") ? 1 : 0)
                    - Math.Abs(Number(trial.Settings, "dropout") - 0.3)
            )
        );

        Assert.InRange(
            search
                .Units[0]
                .Candidates.Skip(10)
                .Count(candidate => candidate.Params["model"]!.ToString() == "shallow"),
            14,
            20
        );
    }

    private static double Peak(PlannedTrial trial) =>
        (trial.Settings["optimizer"]!.ToString() == "adam" ? 0.5 : 0)
        - Math.Abs(Math.Log10(RateOf(trial)) + 2.5);
}
