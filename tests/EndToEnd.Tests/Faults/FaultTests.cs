using System.Globalization;
using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Shared.Randomness;
using EegSearch.Tests;

namespace EegSearch.EndToEnd.Tests.Faults;

/// <summary>
/// Injects each kind of fault once by default. EEGSEARCH_TEST_FAULTS asks for more faults, and
/// EEGSEARCH_TEST_FAULT_SEED for different faults. If EEGSEARCH_TEST_RELEASE names
/// the eegsearch.dll of an earlier release, the first search starts on that release and is upgraded half-way.
/// </summary>
public sealed class FaultTests(ITestOutputHelper output)
{
    private const string Search = """
        name: faults
        datasets:
          simulated:
            simulate: {subjects: 4, segments: 24, channels: 4, rate: 64, seconds: 2}
        space:
          model: eegnet
          learning_rate: [0.001, 0.003, 0.01]
          epochs: [100, 400]
          keep: best-loss
          batch_size: 8
        protocol: {kind: nested-cv, outer_folds: 2, inner_folds: 2}
        """;

    [Fact]
    public async Task Searches_UnderSeededFaults_EndWithTheUndisturbedResultsStoredOnce()
    {
        var kinds = Enum.GetValues<Fault>();
        var random = new SeededRandom((ulong)Setting("EEGSEARCH_TEST_FAULT_SEED", 1));
        var faults = Enumerable
            .Range(0, Setting("EEGSEARCH_TEST_FAULTS", kinds.Length))
            .Select(index => kinds[index % kinds.Length])
            .ToArray();
        random.Shuffle(faults.AsSpan());
        using var postgres = new PrivatePostgres();
        using var user = new Workspace();
        var file = user.Write("search.yaml", Search);
        var undisturbed = await user.RunAsync("run", file, "--json");
        await postgres.CreateAsync();
        var searches = new List<(string Id, RunningCommand Watch)>();
        Cluster cluster = null!;
        using var disposal = cluster = new Cluster(user, postgres, KeepBusyAsync);
        var release = Environment.GetEnvironmentVariable("EEGSEARCH_TEST_RELEASE");
        user.ProgramInUse = release ?? Workspace.Program;
        await cluster.StartAsync();
        if (release is not null)
        {
            await Eventually.HoldsAsync(
                async () =>
                    await KeepBusyAsync()
                    && await AskAsync("SELECT count(*) FROM trials WHERE state = 'finished'") != "0",
                "the release finished a trial"
            );
            user.ProgramInUse = Workspace.Program;
            await cluster.UpgradeAsync();
            Assert.NotEqual("1", await AskAsync("SELECT min(numerics_version) FROM searches"));
        }

        foreach (var fault in faults)
        {
            // Each fault is injected while a search is running and trials are training.
            await Eventually.HoldsAsync(KeepBusyAsync, "a trial was running");
            await Task.Delay(TimeSpan.FromSeconds(random.NextDouble() / 2));
            await cluster.InflictAsync(
                fault,
                side: random.Next(2),
                freeze: TimeSpan.FromSeconds(4 * random.NextDouble())
            );
            cluster.AssertAllAlive();
        }

        foreach (var (search, watch) in searches)
        {
            var watched = (await watch.EndsAsync()).Json;
            var disturbed = await user.RunAsync("results", search, "--server", cluster.UrlOf(0), "--json");
            Assert.Equal(("finished", undisturbed.Json.Accuracy()), (watched.State(), watched.Accuracy()));

            // A dataset that the release prepared lacks what the controls need, so only its scores and winners compare.
            Func<Outcome, string> compared =
                release is not null && search == searches[0].Id ? WithoutControls : SearchFiles.Results;
            Assert.Equal(compared(undisturbed), compared(disturbed));
            Assert.Equal(
                undisturbed.Json.GetProperty("counts").GetRawText(),
                disturbed.Json.GetProperty("counts").GetRawText()
            );
        }

        cluster.AssertAllAlive();
        Assert.Equal(
            $"{searches.Count * undisturbed.Json.Count("epochs")}",
            await AskAsync("SELECT count(*) FROM epochs")
        );
        Assert.Equal(
            $"{searches.Count * undisturbed.Json.Count("trials")}",
            await AskAsync("SELECT count(*) FROM attempts WHERE ending = 'finished'")
        );
        Assert.NotEqual("0", await AskAsync("SELECT count(*) FROM attempts WHERE ending <> 'finished'"));
        var endings = await AskAsync(
            "SELECT string_agg(n || ' ' || ending, ', ') FROM (SELECT ending, count(*) n FROM attempts GROUP BY 1) e"
        );
        output.WriteLine($"{faults.Length} faults over {searches.Count} searches. Attempts: {endings}.");

        Task<string?> AskAsync(string sql) => TestDatabase.RunAsync(postgres.Url, sql);

        async Task<bool> KeepBusyAsync()
        {
            if (await AskAsync("SELECT count(*) FROM searches WHERE ended_at IS NULL") == "0")
            {
                var submitted = await user.RunAsync(
                    "submit",
                    file,
                    "--no-reuse",
                    "--server",
                    cluster.UrlOf(searches.Count % 2),
                    "--json"
                );
                var search = submitted.Json.GetProperty("search").GetString()!;

                // A client that never reached its coordinator rightly gives up, so faults wait for its first line.
                searches.Add(
                    (
                        search,
                        user.Start(
                            "watch",
                            search,
                            "--server",
                            cluster.FaultyUrlOf(searches.Count % 2),
                            "--json"
                        )
                    )
                );
                await searches[^1].Watch.SaysAsync("trials");
            }

            return await AskAsync("SELECT count(*) FROM trials WHERE state = 'running'") != "0";
        }
    }

    private static string WithoutControls(Outcome outcome) =>
        string.Join(
            '\n',
            outcome
                .Json.GetProperty("results")[0]
                .EnumerateObject()
                .Where(key => !key.Name.Contains("controls", StringComparison.Ordinal))
        );

    private static int Setting(string variable, int fallback) =>
        Environment.GetEnvironmentVariable(variable) is { } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : fallback;
}
