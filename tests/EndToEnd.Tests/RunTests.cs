using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Tests;
using Microsoft.Data.Sqlite;

namespace EegSearch.EndToEnd.Tests;

public sealed class RunTests : IDisposable
{
    private const string Longer = "[200, 400]";

    private static readonly Lazy<Task<Outcome>> _undisturbed = new(async () =>
    {
        using var own = new Workspace();
        return await own.RunAsync(
            "run",
            own.Write("search.yaml", SearchFiles.Small(Longer)),
            "--slots",
            "1",
            "--json"
        );
    });

    private readonly Workspace _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task Run_OfTheQuickstart_ScoresWellAboveChanceAndWritesItsReport()
    {
        var run = (
            await _user.RunAsync("run", Path.Combine(Repository.Root, "examples", "quickstart.yaml"))
        ).Succeeded();

        var results = (await _user.RunAsync("results", "latest", "--json")).Json;
        Assert.InRange(results.Accuracy(), 0.7, 1);
        Assert.Contains($"{results.Accuracy() * 100:0.0}%", run.Stdout, StringComparison.Ordinal);
        Assert.DoesNotContain('\e', run.Stdout + run.Stderr);
        var report = Assert.Single(Directory.GetFiles(_user.Root, "*.html", SearchOption.AllDirectories));
        Assert.Contains(Path.GetFileName(report), run.Stdout, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(nameof(Signal.Interrupt), 130)]
    [InlineData(nameof(Signal.Kill), 137)]
    public async Task Run_StoppedHalfWay_CarriesOnToTheUndisturbedResults(string signal, int exitCode)
    {
        var file = _user.Write("search.yaml", SearchFiles.Small(Longer));
        var temporary = _user.Variables["TMPDIR"] = Directory
            .CreateDirectory(_user.PathOf("temporary"))
            .FullName;
        var first = _user.Start("run", file, "--slots", "2");
        await first.SaysAsync("10 trials, with");
        Assert.Single(Directory.GetDirectories(temporary, "eegsearch-*"));
        await Eventually.HoldsAsync(
            () => Task.FromResult(Query("SELECT count(*) FROM outcomes") > 0),
            "a trial had finished"
        );
        var trainers = Machine.ChildrenOf(first.Id);

        first.Send(Enum.Parse<Signal>(signal));

        Assert.Equal(exitCode, (await first.EndsAsync()).ExitCode);
        Assert.Equal(2, trainers.Count);
        await Eventually.HoldsAsync(
            () => Task.FromResult(!trainers.Any(Machine.IsAlive)),
            "the trainers ended with their worker"
        );
        var second = await _user.RunAsync("run", file, "--json");
        Assert.Empty(Directory.GetDirectories(temporary, "eegsearch-*"));
        Assert.Equal((await _undisturbed.Value).Results(), second.Results());
        Assert.Equal((await _undisturbed.Value).Json.Count("epochs"), second.Json.Count("epochs"));
        Assert.Equal(
            (1, 10),
            (
                Query("SELECT count(*) FROM searches"),
                Query("SELECT count(*) FROM attempts WHERE ending = 'finished'")
            )
        );
    }

    [Fact]
    public async Task Run_ThreeAtOnceOnOneNewStore_AllGetTheirOwnResults()
    {
        var same = _user.Write("search.yaml", SearchFiles.Small(Longer));
        var other = _user.Write("other.yaml", SearchFiles.Small(name: "other"));

        var runs = await Task.WhenAll(
            new[] { same, same, other }.Select(file => _user.RunAsync("run", file, "--slots", "1", "--json"))
        );

        Assert.All(runs[..2], run => Assert.Equal(_undisturbed.Value.Result.Results(), run.Results()));
        Assert.Equal("finished", runs[2].Json.State());
        Assert.Equal((2, 20), (Query("SELECT count(*) FROM searches"), Query("SELECT count(*) FROM trials")));
    }

    [Fact]
    public async Task Run_AgainAndThenWidened_TrainsOnlyWhatIsNew()
    {
        var file = _user.Write("search.yaml", SearchFiles.Small());
        var first = await _user.RunAsync("run", file, "--json");

        var again = await _user.RunAsync("run", file, "--json");
        var wider = await _user.RunAsync(
            "run",
            file,
            "--json",
            "--set",
            "space.learning_rate=[0.003, 0.01, 0.0001]"
        );
        var afresh = await _user.RunAsync(
            "run",
            file,
            "--json",
            "--set",
            "space.learning_rate=[0.003, 0.01, 0.0001]",
            "--no-reuse"
        );

        Assert.Equal(first.Stdout, again.Stdout);
        Assert.InRange(wider.Json.Count("reused"), 8, 10);
        Assert.Equal(0, afresh.Json.Count("reused"));
        Assert.Equal(afresh.Results(), wider.Results());
    }

    [Fact]
    public async Task Run_WhenEveryCandidateDiverges_FailsAndSaysWhy()
    {
        var file = _user.Write("search.yaml", SearchFiles.Small());

        var run = await _user.RunAsync(
            "run",
            file,
            "--set",
            "space.learning_rate=1e38",
            "--set",
            "space.optimizer=sgd"
        );

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("diverged", run.Stderr, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("run missing.yaml", "missing.yaml")]
    [InlineData("run search.yaml --set space.learnin_rate=1", "Did you mean 'learning_rate'?")]
    [InlineData("run search.yaml --slots 0", "--slots")]
    [InlineData("run search.yaml --device cuda:63", "cuda")]
    [InlineData("run search.yaml --database search.yaml", "not an SQLite file")]
    [InlineData("results latest", "no store here")]
    [InlineData("status", "--help")]
    [InlineData("list --server nowhere", "nowhere")]
    [InlineData("coordinator --tls-certificate search.yaml", "PEM")]
    public async Task Command_WithBadInput_ExitsWithTwoAndNoStackTrace(string command, string message)
    {
        _user.Write("search.yaml", SearchFiles.Small());

        var outcome = await _user.RunAsync(command.Split(' '));

        Assert.Equal((2, string.Empty), (outcome.ExitCode, outcome.Stdout));
        Assert.Contains(message, outcome.Stderr, StringComparison.Ordinal);
        Assert.DoesNotContain("   at ", outcome.Stderr, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Commands_OnASearchWithAnAwkwardName_ShowItAsText()
    {
        const string Name = "[red]../<script>";
        (
            await _user.RunAsync("run", _user.Write("search.yaml", SearchFiles.Small("1", $"'{Name}'")))
        ).Succeeded();

        var outputs = await Task.WhenAll(
            _user.RunAsync("list"),
            _user.RunAsync("status", Name),
            _user.RunAsync("results", Name)
        );
        var report = (await _user.RunAsync("report", Name)).Succeeded().Stdout.Trim();

        Assert.All(outputs, output =>
            Assert.Contains(Name, output.Succeeded().Stdout, StringComparison.Ordinal)
        );
        Assert.Equal(report, Path.GetFileName(report));
        Assert.DoesNotContain(Name, File.ReadAllText(_user.PathOf(report)), StringComparison.Ordinal);
    }

    private long Query(string sql)
    {
        using var connection = new SqliteConnection(
            $"Data Source={_user.PathOf(".eegsearch/searches.db")};Pooling=false"
        );
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return (long)command.ExecuteScalar()!;
    }
}
