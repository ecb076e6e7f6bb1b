using System.Text.Json;
using EegSearch.Coordinator.Store;
using EegSearch.Protos;
using Grpc.Core;
using static EegSearch.Coordinator.Tests.Service.TestService;
using Reason = EegSearch.Protos.AbandonRequest.Types.Reason;

namespace EegSearch.Coordinator.Tests.Service;

public abstract partial class StoreContract
{
    [Fact]
    public async Task Search_WhoseBestCandidateFailsOnOneFold_DoesNotRankItUntilRetried()
    {
        var search = await Service.SubmitAsync();
        string? broken = null;
        await Service.WorkAsync(search, lease =>
        {
            broken ??= lease.Rate() == 0.003 ? lease.Attempt.TrialKey : null;
            return lease.Attempt.TrialKey == broken
                ? Service.AbandonAsync(lease, Reason.Failed, "bad\0 '; --")
                : Service.CompleteAsync(lease);
        });

        var status = await Service.StatusAsync(search);
        var results = await Service.ResultsAsync(search);
        Assert.Equal(("finished", 1), (status.State, status.Counts.Failed));
        Assert.Equal("bad\uFFFD '; --", Assert.Single(status.Failures).Error);
        Assert.Contains("bad", results.GetRawText(), StringComparison.Ordinal);
        Assert.Equal([0.001, 0.003], SelectedRates(results).Order());

        await Service.Searches.RetryAsync(Name(search));
        await Service.WorkAsync(search);

        Assert.Equal([0.003, 0.003], SelectedRates(await Service.ResultsAsync(search)));
        Assert.Equal(0, (await Service.StatusAsync(search)).Counts.Failed);
    }

    [Fact]
    public async Task Search_WhoseTrialsAllFail_StopsEarlyAndCanBeRetried()
    {
        var search = await Service.SubmitAsync(
            SearchText("learning_rate: [0.001, 0.002, 0.003, 0.004, 0.005], epochs: 2")
        );

        var leases = await Service.WorkAsync(search, lease =>
            Service.AbandonAsync(lease, Reason.Failed, "no such kernel")
        );

        var status = await Service.StatusAsync(search);
        Assert.Equal("failed", status.State);
        Assert.Contains("no such kernel", status.Error, StringComparison.Ordinal);
        Assert.InRange(leases.Count, FailureStore.FailuresThatStopASearch * FailureStore.MaxFailures, 21);
        await Service.Searches.RetryAsync(Name(search));
        await Service.WorkAsync(search);
        Assert.Equal([0.005, 0.005], SelectedRates(await Service.ResultsAsync(search)));
    }

    [Fact]
    public async Task Search_WhoseBestRateDivergesLate_SelectsItsEarlierEpochsAndNeverRetriesIt()
    {
        var search = await Service.SubmitAsync(SearchText("learning_rate: [0.001, 0.01], epochs: [2, 4]"));

        var leases = await Service.WorkAsync(search, lease =>
            Service.CompleteAsync(
                lease,
                lease.Rate() == 0.01 && !lease.IsTest() ? DivergedAt(3, lease) : null
            )
        );

        var selected = (await Service.ResultsAsync(search))
            .GetProperty("results")[0]
            .GetProperty("selected")[0]
            .GetProperty("params");
        Assert.Equal(
            (0.01, 2),
            (selected.GetProperty("learning_rate").GetDouble(), selected.GetProperty("epochs").GetInt32())
        );
        Assert.Equal(10, leases.Count);
    }

    [Fact]
    public async Task Search_WhoseCandidatesAllDiverge_FailsAndSaysSo()
    {
        var search = await Service.SubmitAsync();

        await Service.WorkAsync(search, lease => Service.CompleteAsync(lease, DivergedAt(1, lease)));

        var results = await Service.ResultsAsync(search);
        Assert.Equal("failed", results.GetProperty("state").GetString());
        Assert.Contains(
            "Every candidate diverged",
            (await Service.StatusAsync(search)).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Pause_UntilResumed_GivesOutNothingButTakesResults()
    {
        var search = await Service.SubmitAsync();
        var running = await Service.ClaimAsync();

        Assert.Equal("paused", (await Service.Searches.PauseAsync(Name(search))).State);

        Assert.Null(await Service.TryClaimAsync());
        Assert.True(await Service.CompleteAsync(running));
        var waiting = Service.ClaimAsync();
        await Service.Searches.ResumeAsync(Name(search));
        Assert.Equal(search, (await waiting).Search);
    }

    [Fact]
    public async Task Cancel_WithATrialRunning_RefusesItsHeartbeatAndKeepsWhatFinished()
    {
        var search = await Service.SubmitAsync();
        await Service.CompleteAsync(await Service.ClaimAsync());
        var running = await Service.ClaimAsync();

        var status = await Service.Searches.CancelAsync(Name(search));

        Assert.Equal(
            ("cancelled", 1, 0, 0),
            (status.State, status.Counts.Finished, status.Counts.Running, status.Counts.Queued)
        );
        Assert.False((await Service.Workers.HeartbeatAsync(running.Attempt)).Accepted);
        Assert.Null(await Service.TryClaimAsync());
        Assert.Equal("cancelled", (await Service.ResultsAsync(search)).GetProperty("state").GetString());
        await RefusedAsync(StatusCode.FailedPrecondition, async () =>
            await Service.Searches.ResumeAsync(Name(search))
        );
        await Service.Searches.RetryAsync(Name(search));
        Assert.Equal(9, (await Service.WorkAsync(search)).Count);
    }

    [Fact]
    public async Task Claim_AmongSearches_ServesPriorityFirstAndOtherwiseTakesTurns()
    {
        var first = await Service.SubmitAsync(SearchText(seed: 1));
        var second = await Service.SubmitAsync(SearchText(seed: 2));
        var urgent = await Service.SubmitAsync(SearchText(OneCandidate, OneTrial), request =>
            request.Priority = 1
        );
        var served = new List<string>();
        for (var turn = 0; turn < 5; turn++)
        {
            var lease = await Service.ClaimAsync();
            served.Add(lease.Search);
            await Service.CompleteAsync(lease);
        }

        Assert.Equal([urgent, first, second, first, second], served);
    }

    [Fact]
    public async Task Claim_ByAWorkerThatHoldsOneDataset_PrefersItWithoutStarvingTheOther()
    {
        var other = await Service.SubmitAsync(dataset: Dataset(offset: 100));
        var held = await Service.SubmitAsync();
        var hash = await Service.UploadAsync(Dataset());
        var served = new List<string>();
        for (var turn = 0; turn < 6; turn++)
        {
            var lease = (await Service.TryClaimAsync(0, hash))!;
            served.Add(lease.Search);
            await Service.CompleteAsync(lease);
        }

        Assert.Equal([held, held, held], served[..3]);
        Assert.Contains(other, served);
    }

    [Fact]
    public async Task Submit_SentAgain_IsOneSearch()
    {
        var byRequest = await Task.WhenAll(
            Enumerable
                .Range(0, 3)
                .Select(_ => Service.SubmitAsync(change: request => request.RequestId = "r"))
        );
        var carriedOn = await Service.SubmitAsync(SearchText(more: "# only a comment"), request =>
            request.CarryOn = true
        );
        var changed = await Service.SubmitAsync(SearchText(seed: 2), request => request.CarryOn = true);

        Assert.Equal(carriedOn, Assert.Single(byRequest.Distinct()));
        Assert.Equal(
            [changed, carriedOn],
            (await Service.Searches.ListAsync(new ListRequest())).Searches.Select(search => search.Search)
        );
        Assert.Equal(8, (await Service.StatusAsync(carriedOn)).Counts.Trials);
    }

    [Fact]
    public async Task GetStatus_ByNameOrLatest_FindsTheNewest()
    {
        const string Awkward = "x'; DROP TABLE trials; -- %";
        var named = await Service.SubmitAsync(change: request =>
            request.Overrides.Add($"name=\"{Awkward}\"")
        );
        var newest = await Service.SubmitAsync();

        Assert.Equal(named, (await Service.StatusAsync(Awkward)).Search);
        Assert.Equal(newest, (await Service.StatusAsync("latest")).Search);
        Assert.Contains(
            "Did you mean 'test'?",
            await RefusedAsync(StatusCode.NotFound, () => Service.StatusAsync("tset")),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Coordinators_OnOneStore_ServeTheSameSearch()
    {
        await using var other = await StartAsync(Address);
        var search = await Service.SubmitAsync();

        var leases = await other.WorkAsync(search, lease => Service.CompleteAsync(lease), workers: 2);

        Assert.Equal(10, leases.Count);
        Assert.Equal(
            (await Service.ResultsAsync(search)).GetRawText(),
            (await other.ResultsAsync(search)).GetRawText()
        );
    }

    [Fact]
    public async Task Start_OnAStoreFromANewerRelease_IsRefused()
    {
        await Service
            .Get<Database>()
            .ExecuteAsync(
                $"""INSERT INTO "__EFMigrationsHistory" VALUES ('29990101000000_Future', '99')""",
                default
            );

        var refusal = await Assert.ThrowsAsync<Shared.Input.InputException>(() => StartAsync(Address));

        Assert.Contains("newer release", refusal.Message, StringComparison.Ordinal);
    }

    private static TrialResult DivergedAt(int epoch, Lease lease) =>
        new() { Curve = { FakeTraining.Result(lease.Spec).Curve.Take(epoch - 1) }, DivergedAt = epoch };

    private static List<double> SelectedRates(JsonElement results) =>
        [
            .. results
                .GetProperty("results")[0]
                .GetProperty("selected")
                .EnumerateArray()
                .Select(selected => selected.GetProperty("params").GetProperty("learning_rate").GetDouble()),
        ];
}
