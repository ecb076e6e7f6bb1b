using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Tests;
using Npgsql;

namespace EegSearch.EndToEnd.Tests.Deployment;

public sealed class MonitoringTests : IDisposable
{
    private readonly Workspace _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task EveryQuery_OfDashboardsAlertsAndAutoscaler_ReturnsDataOnARunningSearch()
    {
        await using var database = await TestDatabase.CreateAsync();
        var reader = await MakeReaderAsync(database);
        var coordinator = await _user.StartCoordinatorAsync(database.Url);
        _user.Variables["EEGSEARCH_SERVER"] = coordinator.Url;
        var workerPort = Machine.FreePort();
        using var prometheus = await StartPrometheusAsync(
            new Uri(coordinator.HttpUrl).Authority,
            $"127.0.0.1:{workerPort}"
        );

        // The endless search reuses the short search's trials, so it has leaders while it is still running.
        var file = _user.Write("search.yaml", SearchFiles.Small("2", name: """'quote " and \ slash'"""));
        (await _user.RunAsync("submit", file)).Succeeded();
        _user.Start("worker", "--slots", "1", "--http-port", workerPort);
        (await _user.RunAsync("watch", "latest")).Succeeded();
        var space =
            "space=[{model: eegnet, learning_rate: 0.003, epochs: 2, batch_size: 8}, {model: eegnet, epochs: 20000}]";
        var search = (await _user.RunAsync("submit", file, "--set", space, "--json"))
            .Json.GetProperty("search")
            .GetString()!;

        foreach (
            var query in PrometheusQueries()
                .Select(query => query.Replace("$search", search).Replace("$__rate_interval", "1m"))
        )
        {
            await Eventually.HoldsAsync(
                async () => (await AskAsync(prometheus, query)).Count > 0,
                $"{query} returned data"
            );
        }

        var labels = (await AskAsync(prometheus, "eegsearch_search_progress"))[0].GetProperty("metric");
        Assert.Equal("quote \" and \\ slash", labels.GetProperty("name").GetString());
        Assert.Equal(
            "4",
            (await AskAsync(prometheus, "max(eegsearch_pending_trials)"))[0]
                .GetProperty("value")[1]
                .GetString()
        );
        var variables = DeployFolder
            .Dashboards()
            .SelectMany(dashboard =>
                dashboard.GetProperty("templating").GetProperty("list").EnumerateArray()
            );
        foreach (
            var sql in DeployFolder
                .DashboardQueries("rawSql")
                .Concat(variables.Select(variable => variable.GetProperty("query").GetString()!))
        )
        {
            await Eventually.HoldsAsync(
                async () =>
                    await TestDatabase.RunAsync(reader, sql.Replace("${search:sqlstring}", $"'{search}'"))
                        is not null,
                $"{sql} returned rows"
            );
        }

        string[] statements =
        [
            "SELECT * FROM blob_chunks",
            "SET default_transaction_read_only = off; COMMIT; DELETE FROM dashboard.trials",
        ];
        foreach (var forbidden in statements)
        {
            var refusal = await Assert.ThrowsAsync<PostgresException>(() =>
                TestDatabase.RunAsync(reader, forbidden)
            );
            Assert.Equal(PostgresErrorCodes.InsufficientPrivilege, refusal.SqlState);
        }
    }

    // An alert's query returns nothing while all is well, so the query is run without its thresholds.
    private static IEnumerable<string> PrometheusQueries()
    {
        var rules = DeployFolder
            .Yaml(File.ReadAllText(DeployFolder.PathOf("prometheus/alerts.yml")))
            .At("groups")
            .Items()
            .Single()
            .At("rules");
        var scaler = DeployFolder.Yaml(File.ReadAllText(DeployFolder.PathOf("k8s/keda/scaled-object.yaml")));
        return
        [
            .. DeployFolder.DashboardQueries("expr"),
            .. rules
                .Items()
                .Select(rule =>
                    Regex.Replace(rule.At("expr").Text(), @" (==|>) [\d.]+|\babsent\b", string.Empty)
                ),
            scaler.At("spec.triggers").Items().Single().At("metadata.query").Text(),
        ];
    }

    private static async Task<List<JsonElement>> AskAsync(HttpClient prometheus, string query)
    {
        var answer = JsonElement.Parse(
            await prometheus.GetStringAsync($"/api/v1/query?query={Uri.EscapeDataString(query)}")
        );
        return [.. answer.GetProperty("data").GetProperty("result").EnumerateArray()];
    }

    private async Task<string> MakeReaderAsync(TestDatabase database)
    {
        var password = _user.Variables["GRAFANA_DATABASE_PASSWORD"] = Guid.NewGuid().ToString("N");
        var psql = _user.StartProgram(
            Machine.Require("psql"),
            "--set",
            "ON_ERROR_STOP=1",
            "--file",
            DeployFolder.PathOf("postgres/reader.sql"),
            database.Url
        );
        (await psql.EndsAsync()).Succeeded();
        return new UriBuilder(database.Url) { UserName = "eegsearch_reader", Password = password }
            .Uri
            .AbsoluteUri;
    }

    private async Task<HttpClient> StartPrometheusAsync(string coordinator, string worker)
    {
        var address = $"127.0.0.1:{Machine.FreePort()}";
        _user.Write(
            "prometheus.yml",
            $$"""
            global: {scrape_interval: 1s, evaluation_interval: 1s}
            rule_files: ['{{DeployFolder.PathOf("prometheus/alerts.yml")}}']
            scrape_configs:
              - {job_name: eegsearch-coordinator, static_configs: [{targets: ['{{coordinator}}']}]}
              - {job_name: eegsearch-worker, static_configs: [{targets: ['{{worker}}']}]}
            """
        );
        _user.StartProgram(
            Machine.Require("prometheus"),
            "--config.file=prometheus.yml",
            "--storage.tsdb.path=series",
            $"--web.listen-address={address}"
        );
        var http = Machine.Http($"http://{address}");
        await Eventually.HoldsAsync(
            async () => await http.StatusOfAsync("/-/ready") == HttpStatusCode.OK,
            "Prometheus was ready"
        );
        return http;
    }
}
