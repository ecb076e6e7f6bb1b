using EegSearch.Coordinator.Telemetry;
using EegSearch.Protos;
using EegSearch.Tests;
using static EegSearch.Coordinator.Tests.Service.TestService;

namespace EegSearch.Coordinator.Tests.Service;

public sealed class MetricsTests
{
    [Fact]
    public async Task Scrape_AfterMoreSearchesThanTheExporterHasRoomFor_ShowsThePresentOneOnce()
    {
        using var folder = new ScratchFolder();
        await using var service = await StartAsync(
            new CoordinatorOptions
            {
                Database = folder.PathOf("searches.db"),
                Tokens = Tokens,
                HttpPort = 0,
            }
        );
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = service.HttpAddress,
        };

        // 15 x 50 searches x 4 states is 3,000 label sets, where the exporter keeps 2,000.
        for (var round = 0; round < 15; round++)
        {
            var gone = Enumerable
                .Range(0, SearchGauges.MaxSearches)
                .Select(index => new SearchStatus { Search = $"{round}-{index}", Counts = new() });
            service.Get<SearchGauges>().Show(new SearchGauges.Snapshot(0, [.. gone]));
            OpenTelemetry.Metrics.MeterProviderExtensions.ForceFlush(
                service.Get<OpenTelemetry.Metrics.MeterProvider>()
            );
            await http.GetStringAsync("/metrics");
        }

        var search = await service.SubmitAsync();
        await service.CompleteAsync(await service.ClaimAsync());
        await service.AbandonAsync(await service.ClaimAsync(), AbandonRequest.Types.Reason.Failed);
        await service.ClaimAsync();
        var lines = (await http.GetStringAsync("/metrics"))
            .Replace("{}", string.Empty, StringComparison.Ordinal)
            .Split('\n');

        Assert.Equal(4, lines.Count(line => line.StartsWith("eegsearch_trials{", StringComparison.Ordinal)));
        Assert.Contains($$"""eegsearch_trials{name="test",search="{{search}}",state="queued"} 6""", lines);
        Assert.Single(lines, "eegsearch_pending_trials 7");
        Assert.Contains("eegsearch_retries_total 1", lines);
        Assert.Contains("eegsearch_lease_expiries_total 0", lines);
        Assert.Contains("""eegsearch_attempts_total{ending="finished"} 1""", lines);
    }
}
