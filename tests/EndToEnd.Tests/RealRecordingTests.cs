using System.Text.Json;
using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Tests;

namespace EegSearch.EndToEnd.Tests;

public sealed class RealRecordingTests
{
    // 82.4% is published for EEGNet on 105 subjects of this data set (Wang and others 2020). Over 90% would
    // mean a leak.
    [Fact]
    public async Task Run_OnTenPhysioNetSubjects_ScoresNearThePublishedFigureAndBlamesTheEyes()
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

        // scikit-learn's shrinkage LDA gets 80.7% from the forehead's quarter-second means.
        var controls = Controls(results);
        Assert.Equal(
            ["eyes"],
            controls
                .Where(control => control.Value.GetProperty("above_chance").GetBoolean())
                .Select(control => control.Key)
        );
        Assert.Equal(0.807, controls["eyes"].GetProperty("score").GetDouble(), 0.04);
        Assert.Contains(
            "eye movements",
            (await user.RunAsync("results", "latest"))
                .Stdout.Split("test accuracy")[0]
                .ReplaceLineEndings(" ")
                .Replace("  ", " ", StringComparison.Ordinal),
            StringComparison.Ordinal
        );

        var filtered = (
            await user.RunAsync(
                "run",
                "search.yaml",
                "--set",
                "datasets.physionet.highpass=8",
                "--set",
                "datasets.physionet.lowpass=30",
                "--json"
            )
        ).Json;

        Assert.False(Controls(filtered)["eyes"].GetProperty("above_chance").GetBoolean());
        Assert.Empty(filtered.GetProperty("warnings").EnumerateArray());
    }

    private static Dictionary<string, JsonElement> Controls(JsonElement results) =>
        results
            .GetProperty("results")[0]
            .GetProperty("controls")
            .EnumerateArray()
            .ToDictionary(control => control.GetProperty("name").GetString()!);
}
