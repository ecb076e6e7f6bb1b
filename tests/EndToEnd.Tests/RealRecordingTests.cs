using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Tests;

namespace EegSearch.EndToEnd.Tests;

public sealed class RealRecordingTests
{
    // 82.4% is published for EEGNet on 105 subjects of this data set (Wang and others 2020). Over 90% would
    // mean a leak.
    [Fact]
    public async Task Run_OnTenPhysioNetSubjects_ScoresNearThePublishedFigureOnUnseenPeople()
    {
        using var user = new Workspace();
        Directory.CreateSymbolicLink(user.PathOf("eegmmidb"), Repository.RealData("eegmmidb"));
        File.Copy(Path.Combine(Repository.Root, "examples", "physionet.yaml"), user.PathOf("search.yaml"));

        var results = (await user.RunAsync("run", "search.yaml", "--json")).Json;

        Assert.Equal(
            (4, 25, 0),
            (results.Count("candidates"), results.Count("trials"), results.Count("failed"))
        );
        Assert.Equal(
            450,
            results.GetProperty("results")[0].GetProperty("test").GetProperty("segments").GetInt32()
        );
        Assert.InRange(results.Accuracy(), 0.77, 0.9);
    }
}
