using EegSearch.Coordinator.Protocols;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Searches;
using EegSearch.Tests;
using static EegSearch.Planning.Tests.Protocols.InMemorySearch;

namespace EegSearch.Planning.Tests.Protocols;

public sealed class SharedWorkTests
{
    [Fact]
    public void Size_OneNetworksImaginedSpeechGrid_Scores128CandidatesForAFifthOfTheEpochs()
    {
        var size = Study("imagined-speech", "space.0.model=eegnet", onlyFirstBlock: true).Size;

        // Two datasets of five subjects, on 4 x 4 folds.
        Assert.Equal((128, 160 * 16), (size.Candidates, size.Trials - size.FinalTrials));
        Assert.Equal(160 * 16 * 80, size.Epochs - size.FinalEpochs);
        Assert.Equal(160 * 32 * (20 + 40 + 60 + 80), size.EpochsUnshared - size.FinalEpochs);
    }

    [Theory]
    [InlineData("convnet-structures", 30)]
    [InlineData("input-shapes", 8)]
    [InlineData("cnn-vs-recurrent", 4)]
    [InlineData("imagined-speech", (3 * 128) + (3 * 64))]
    [InlineData("eegnet-fusion", 4)]
    public void Candidates_PublishedStudy_AreThePapers(string study, int expected) =>
        Assert.Equal(expected, Study(study).Candidates);

    [Fact]
    public void Advance_TwinInputShapes_ListsEightAndTrainsSix()
    {
        var plan = Study("input-shapes");

        var search = new InMemorySearch(plan);

        Assert.Equal(
            (2 * 8, 2 * 6),
            (search.Units.Count(unit => unit.Selected is not null), search.Trials.Count)
        );
        Assert.Equal(2, plan.Twins.Count());
    }

    [Fact]
    public void Advance_EpochsCompared_StillShareTheirSelectionTrials()
    {
        var search = new InMemorySearch(
            Plan(Eegnet + "protocol: {kind: holdout, compare: [epochs]}", Table(5))
        );

        Assert.Equal([10, 15], search.Units.Select(unit => search[unit.Tests.Single().Trial].Stops.Single()));
        Assert.Equal(2, search.Trials.Count(trial => trial.Role == TrialRole.Selection));
    }

    [Fact]
    public void Advance_CandidateWrittenAloneOrWithItsDefaults_HasTheSameRun()
    {
        var shared = new InMemorySearch(Plan(Eegnet + "protocol: nested-cv", Table(5))).Trials[0];

        var alone = new InMemorySearch(
            Plan("space: {epochs: 10, loss: NLL, model: EEGNet, learning_rate: 1e-3}", Table(5))
        ).Trials[0];

        Assert.Equal(shared.RunKey, alone.RunKey);
        Assert.NotEqual(shared.Key, alone.Key);
    }

    /// <summary>
    /// Plans a study file on fake datasets that have the published sessions and sampling rates.
    /// </summary>
    private static SearchPlan Study(string name, string? change = null, bool onlyFirstBlock = false)
    {
        var spec = SearchFile.Parse(
            SearchFile.Load(
                Path.Combine(Repository.Root, "studies", $"{name}.yaml"),
                change is null ? [] : [change]
            )
        );
        if (onlyFirstBlock)
        {
            spec = spec with { Space = spec.Space with { Blocks = [spec.Space.Blocks[0]] } };
        }

        return SearchPlan.Create(spec, [.. spec.Datasets.Select(FakeDataset)]);

        SearchDataset FakeDataset(DatasetSpec entry, int index)
        {
            string[] sessions = entry.Format == "bci-iv-2b" ? ["1", "2", "3", "4", "5"] : ["T", "E"];
            var table = Table(5, 40, firstSubject: 10 * index);
            var rate = entry.Filters.Resample ?? (name == "eegnet-fusion" ? 160 : 250);
            var segments = table.Segments.Select(
                (segment, at) => segment with { Session = sessions[at / 2 % sessions.Length] }
            );
            table = table with { Rate = rate, Samples = (int)(4 * rate), Segments = [.. segments] };
            return new SearchDataset(entry.Name, entry.Name, table);
        }
    }
}
