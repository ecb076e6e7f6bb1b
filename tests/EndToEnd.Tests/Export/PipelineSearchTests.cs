using System.Globalization;
using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Tests;

namespace EegSearch.EndToEnd.Tests.Export;

/// <summary>
/// Searches over preparation, alignment and ensembles, from recordings to <c>predict</c>.
/// </summary>
public sealed class PipelineSearchTests : IDisposable
{
    private const string Cues =
        "{files: 'eegmmidb/S{subject}/S{subject}R{run}.edf', runs: [4, 8], classes: {left: T1, right: T2}, segment: [0.5, 2.5], resample: 80, channels: [C3, Cz, C4, Fp1, Fp2, Pz]";
    private const string Simulated =
        "datasets: {made: {simulate: {subjects: 6, segments: 40}, paradigm: imagery}}\n";
    private readonly Workspace _user = new();

    public void Dispose() => _user.Dispose();

    [Theory]
    [InlineData(
        ", reference: average, reject: channels",
        "{model: tangent-lr, bands: [8-13, 13-30], align: [riemann, euclidean], channels: [C4, C3]}",
        "adapt: session, ensemble: 2"
    )]
    [InlineData(
        "",
        "{model: mdm, ica: blinks, reference: [Cz], band: [8, 30], align: riemann}",
        "adapt: running"
    )]
    [InlineData(
        ", baseline: [-0.2, 0]",
        "[{model: csp-lda, align: euclidean}, {model: erp-lda, baseline: [-0.5, -0.1]}, {model: xdawn-tangent}, {model: band-power}]",
        "calibration: 6, ensemble: 4"
    )]
    [InlineData(
        ", frequencies: {left: 10, right: 20}",
        "[{model: cca, bands: [8-40, 18-40]}, {model: eegnet, kernel: 16, epochs: 3, schedule: cosine, average_epochs: 2, augment: mixup+recombine, align: euclidean}]",
        "calibration: 6, fine_tune: 2, ensemble: 2"
    )]
    public async Task Predict_WithAnExportedFold_RepeatsTheStoredTestPredictions(
        string dataset,
        string space,
        string protocol
    )
    {
        Directory.CreateSymbolicLink(_user.PathOf("eegmmidb"), Repository.RealData("eegmmidb"));
        var search =
            $"datasets: {{cues: {Cues}, subjects: 1..4{dataset}}}}}\nspace: {space}\nprotocol: {{outer_folds: 2, inner_folds: 2, {protocol}}}";
        var results = (await _user.RunAsync("run", _user.Write("search.yaml", search), "--json")).Json;
        var table = await _user.RunAsync("results", "latest", "--format", "csv", "--table", "predictions");
        var stored = ExportedSearch.ReadCsv(table.Stdout).FindAll(row => row["fold"] == "0");
        (await _user.RunAsync("export", "latest", "--fold", "0")).Succeeded();

        var files = stored
            .Select(row => $"eegmmidb/S00{row["subject"]}/S00{row["subject"]}R0{row["run"]}.edf")
            .Distinct();
        var predicted = (await _user.RunAsync(["predict", "models", .. files, "--json"]))
            .Json.GetProperty("predictions")
            .EnumerateArray();

        Assert.Equal(
            2 * (protocol.Contains("calibration", StringComparison.Ordinal) ? 24 : 30),
            stored.Count
        );
        Assert.Equal(
            stored.Select(row => float.Parse(row["p_left"], CultureInfo.InvariantCulture)),
            predicted.Select(row => row.GetProperty("probabilities")[0].GetSingle()),
            (one, other) => Math.Abs(one - other) < 1e-5
        );
        Assert.Equal(
            protocol.Contains("adapt", StringComparison.Ordinal),
            results.GetProperty("transductive").GetBoolean()
        );
    }

    [Fact]
    public async Task Run_WithTheAutoSpace_IsTheSearchThatItsPlanSpellsOut()
    {
        var file = _user.Write(
            "auto.yaml",
            Simulated + "space: auto\nprotocol: {outer_folds: 2, inner_folds: 2, adapt: session}"
        );
        var plan = (await _user.RunAsync("plan", file, "--json")).Json;
        var pasted = _user.Write(
            "pasted.yaml",
            $"{Simulated}space: {plan.GetProperty("space").GetRawText().ReplaceLineEndings(" ")}\nprotocol: {plan.GetProperty("protocol").GetRawText().ReplaceLineEndings(" ")}"
        );

        var (auto, again) = (
            (await _user.RunAsync("run", file, "--json")).Json,
            (await _user.RunAsync("run", pasted, "--json")).Json
        );
        (await _user.RunAsync("export", "latest")).Succeeded();

        Assert.InRange(auto.Accuracy(), 0.85, 1);
        Assert.Equal((auto.Accuracy(), auto.Count("trials")), (again.Accuracy(), again.Count("reused")));
        Assert.Equal(3, Directory.GetDirectories(_user.PathOf("models/made")).Length);
        Assert.All(plan.GetProperty("space").EnumerateArray(), block =>
            Assert.Matches(@"""bands?"": \[\s*(\[\s*)?""?8\b", block.GetRawText())
        );
    }

    [Theory]
    [InlineData("imagery", "rate: 64, channels: 2", "")]
    [InlineData("erp", "rate: 40, channels: 1, seconds: 0.5", "")]
    [InlineData("erp", "channels: 200, classes: 4", "")]
    [InlineData("ssvep", "rate: 64", ", frequencies: {left: 13, right: 21}")]
    [InlineData("ssvep", "rate: 500, channels: 70, classes: 3", ", frequencies: {left: 6.66, right: 40}")]
    [InlineData("resting", "rate: 32", "")]
    [InlineData("resting", "channels: 128, seconds: 0.2", "")]
    public async Task Plan_WithTheAutoSpace_FitsAnyRateChannelsAndLength(
        string paradigm,
        string shape,
        string keys
    )
    {
        var file = _user.Write(
            "auto.yaml",
            $"datasets: {{made: {{simulate: {{subjects: 5, segments: 48, {shape}}}, paradigm: {paradigm}{keys}}}}}\nspace: auto"
        );

        var plan = (await _user.RunAsync("plan", file, "--json")).Json;

        Assert.InRange(plan.GetProperty("candidates").GetInt32(), 3, 12);
        Assert.DoesNotContain("align", plan.GetProperty("space").GetRawText(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Run_AcrossDatasets_TrainsOnWhatTheyShareAndKeepsEqualNamesApart()
    {
        var file = _user.Write(
            "labs.yaml",
            """
            datasets:
              ours: {simulate: {subjects: 4, channels: [C3, C4, Cz, Pz], classes: [left, right, feet]}}
              theirs: {simulate: {subjects: 2, segments: 30, channels: [Fz, C4, C3], classes: [left, right]}}
            space: {model: tangent-lr, band: [[8, 30], [40, 60]], align: euclidean}
            protocol: {kind: cross-dataset, train_on: ours, test_on: theirs, inner_folds: all, adapt: session}
            """
        );

        var results = (await _user.RunAsync("run", file, "--json")).Json;

        var result = Assert.Single(results.GetProperty("results").EnumerateArray());
        Assert.Equal(
            ("theirs", 60),
            (
                result.GetProperty("dataset").GetString(),
                result.GetProperty("test").GetProperty("segments").GetInt32()
            )
        );
        Assert.Equal((2 * 4) + 1, results.Count("trials"));
        Assert.InRange(results.Accuracy(), 0.75, 1);
        Assert.False(results.GetProperty("leaky").GetBoolean());
        Assert.Contains(
            "of ours are left out",
            results.GetProperty("warnings").GetRawText(),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Plan_AcrossDatasetsThatShareARecording_IsLeaky()
    {
        var file = _user.Write(
            "labs.yaml",
            """
            datasets: {ours: {simulate: {subjects: 4, seed: 5}}, theirs: {simulate: {subjects: 1, seed: 5}}}
            space: {model: mdm}
            protocol: {kind: cross-dataset, train_on: ours, test_on: theirs}
            """
        );

        Assert.True((await _user.RunAsync("plan", file, "--json")).Json.GetProperty("leaky").GetBoolean());
    }

    [Theory]
    [InlineData("{model: mdm, align: riemann}", "'adapt: session'")]
    [InlineData("{model: mdm, adapt: session}", "Move it to 'protocol'")]
    [InlineData("{model: mdm, band: [8, 90]}", "beyond 64 Hz")]
    [InlineData("{model: mdm, band: [30, 8]}", "such as [8, 30]")]
    [InlineData("{model: mdm, augment: mixup}", "Only networks")]
    [InlineData("{model: eegnet, augment: shift+amplitud}", "Did you mean 'amplitude'")]
    [InlineData("{model: cca}", "'frequencies: ")]
    public async Task Plan_WithAPipelineThatCannotWork_SaysWhy(string space, string message)
    {
        var outcome = await _user.RunAsync("plan", _user.Write("search.yaml", $"{Simulated}space: {space}"));

        Assert.Contains(message, outcome.Stderr.ReplaceLineEndings(" "), StringComparison.Ordinal);
    }
}
