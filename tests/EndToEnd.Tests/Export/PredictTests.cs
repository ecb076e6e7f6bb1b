using System.Globalization;
using System.Text.Json;

namespace EegSearch.EndToEnd.Tests.Export;

public sealed class PredictTests(ExportedSearch search) : IClassFixture<ExportedSearch>
{
    private const string Svm = "tested/cues-svm-fold-0";

    [Theory]
    [InlineData("eegnet")]
    [InlineData("svm")]
    [InlineData("random-forest")]
    [InlineData("fbcsp-lda")]
    public async Task Predict_ExportedFoldModel_ReproducesItsReportedTestPredictions(string model)
    {
        var reported = search.Reported.FindAll(row => row["model"] == model);

        var outcome = await search.User.RunAsync(
            "predict",
            $"tested/cues-{model}-fold-0",
            $"S{reported[0]["subject"]}.csv",
            "--out",
            $"labels/{model}.csv",
            "--json"
        );

        Assert.Equal(
            reported.Average(row => row["correct"] == "true" ? 1.0 : 0),
            outcome.Json.GetProperty("accuracy").GetDouble()
        );
        var predicted = ExportedSearch.ReadCsv(File.ReadAllText(search.User.PathOf($"labels/{model}.csv")));
        Assert.Equal(ExportedSearch.Cues, predicted.Count);
        Assert.Equal(["[red]", "'=1+1"], predicted[..2].Select(row => row["label"]));
        Assert.Equal(
            reported.Select(row => (row["label"], row["predicted"])),
            predicted.Select(row => (row["label"], row["predicted"]))
        );
        Assert.Equal(reported.Select(Probability), predicted.Select(Probability), (first, second) =>
            Math.Abs(first - second) < 1e-6
        );

        static double Probability(Dictionary<string, string> row) =>
            double.Parse(row["p_[red]"], CultureInfo.InvariantCulture);
    }

    [Theory]
    [InlineData("eegnet")]
    [InlineData("svm")]
    public async Task Predict_OnTrainingData_SaysSoInPlaceOfAnAccuracy(string model)
    {
        var (folder, tested) = ($"tested/cues-{model}-fold-0", search.Reported[0]["subject"]);
        var renamed = search.User.PathOf($"renamed-{model}.csv");
        File.Copy(search.User.PathOf(tested == "1" ? "S2.csv" : "S1.csv"), renamed);
        (
            await search.User.RunAsync("data", "prepare", "search.yaml", "--out", $"all-{model}.npz")
        ).Succeeded();

        var seen = (await search.User.RunAsync("predict", folder, renamed)).Succeeded();
        var unseen = (await search.User.RunAsync("predict", folder, $"S{tested}.csv", "--json")).Json;
        var prepared = (await search.User.RunAsync("predict", folder, $"all-{model}.npz", "--json")).Json;

        Assert.Contains(
            "every labelled segment was in the model's training data",
            seen.Stdout,
            StringComparison.Ordinal
        );
        Assert.DoesNotContain("%", seen.Stdout, StringComparison.Ordinal);
        Assert.Equal(
            (0, 2 * ExportedSearch.Cues),
            (unseen.GetProperty("in_training").GetInt32(), prepared.GetProperty("in_training").GetInt32())
        );
        Assert.Equal(
            unseen.GetProperty("accuracy").GetDouble(),
            prepared.GetProperty("unseen_accuracy").GetDouble()
        );
    }

    [Fact]
    public async Task Predict_AnotherRateAndOnlyTheChannelsUsed_GivesTheSameProbabilities()
    {
        var other = search.Record("other.csv", 1, 200, ["C4", "EOG", "C3"]);

        var document = (await search.User.RunAsync("predict", Svm, "S1.csv", other, "--json")).Json;

        double[] first = [.. Rows(document).Select(row => row.GetProperty("probabilities")[0].GetDouble())];
        Assert.Equal(first[..ExportedSearch.Cues], first[ExportedSearch.Cues..], (own, resampled) =>
            Math.Abs(own - resampled) < 0.005
        );
        Assert.Equal(1, document.GetProperty("accuracy").GetDouble());
    }

    [Fact]
    public async Task Predict_EventsOfUnknownClass_LabelsThemAndClaimsNoAccuracy()
    {
        var unlabelled = search.Record("unlabelled.csv", 9, 128, ["C3", "C4"], ["go", "wait"]);

        var document = (
            await search.User.RunAsync("predict", Svm, unlabelled, "--event", "wait", "--json")
        ).Json;

        Assert.Equal(
            Enumerable.Repeat("=1+1", ExportedSearch.Cues / 2),
            Rows(document).Select(row => row.GetProperty("predicted").GetString())
        );
        Assert.Equal(3, Rows(document).First().GetProperty("onset").GetDouble());
        Assert.Equal(JsonValueKind.Null, document.GetProperty("accuracy").ValueKind);
    }

    [Fact]
    public async Task Predict_AsATable_ShowsNamesAsText()
    {
        var shown = (await search.User.RunAsync("predict", Svm, "S1.csv")).Succeeded().Stdout;

        Assert.Matches(@"1\.000 +T1 +\[red\] +\[red\]", shown);
        Assert.Contains("100.0% of 16", shown);
    }

    [Theory]
    [InlineData("tested S1.csv", "It holds 4 models")]
    [InlineData("S1.csv S2.csv", "Name the model's folder first")]
    [InlineData($"{Svm} few.csv", "C4")]
    [InlineData($"{Svm} absent.edf", "absent.edf")]
    [InlineData($"{Svm} S1.csv --event T3", "no event")]
    [InlineData($"{Svm} S1.csv --out ./S1.csv", "one of the recordings")]
    public async Task Predict_BadInput_SaysWhatIsWrong(string arguments, string expected)
    {
        search.Record("few.csv", 1, 128, ["C3", "Cz"]);

        var outcome = await search.User.RunAsync(["predict", .. arguments.Split(' ')]);

        Assert.Equal((2, string.Empty), (outcome.ExitCode, outcome.Stdout));
        Assert.Contains(expected, outcome.Stderr);
    }

    private static JsonElement.ArrayEnumerator Rows(JsonElement document) =>
        document.GetProperty("predictions").EnumerateArray();
}
