using System.Globalization;
using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Shared.Randomness;
using EegSearch.Tests;

namespace EegSearch.EndToEnd.Tests.Faults;

/// <summary>
/// Injects each kind of fault once by default. EEGSEARCH_TEST_FAULTS asks for more faults, and
/// EEGSEARCH_TEST_FAULT_SEED for different faults.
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
        var cluster = new Cluster(user, postgres);
        await cluster.StartAsync();

        var searches = new List<string>();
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

        foreach (var search in searches)
        {
            var disturbed = await user.RunAsync("watch", search, "--server", cluster.UrlOf(0), "--json");
            Assert.Equal(undisturbed.Results(), disturbed.Results());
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
                searches.Add(submitted.Json.GetProperty("search").GetString()!);
            }

            return await AskAsync("SELECT count(*) FROM trials WHERE state = 'running'") != "0";
        }
    }

    private static int Setting(string variable, int fallback) =>
        Environment.GetEnvironmentVariable(variable) is { } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : fallback;
}
