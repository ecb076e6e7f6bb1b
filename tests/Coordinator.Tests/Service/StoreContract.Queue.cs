using CsCheck;
using EegSearch.Coordinator.Store;
using EegSearch.Protos;
using EegSearch.Shared;
using Grpc.Core;
using static EegSearch.Coordinator.Tests.Service.TestService;
using Reason = EegSearch.Protos.AbandonRequest.Types.Reason;

namespace EegSearch.Coordinator.Tests.Service;

public abstract partial class StoreContract
{
    private const string OneTrial = "kind: holdout, validation: 0.25, test: 0.25";
    private const string OneCandidate = "epochs: 4";

    [Fact]
    public async Task Search_WorkedToTheEnd_SelectsTheBestCandidateOnEachFold()
    {
        var search = await Service.SubmitAsync();

        var leases = await Service.WorkAsync(search);

        // 2 outer folds x (2 rates x 2 inner folds + 1 final fit), all of 4 epochs.
        var results = await Service.ResultsAsync(search);
        Assert.Equal("finished", results.GetProperty("state").GetString());
        Assert.Equal(10, results.GetProperty("counts").GetProperty("trials").GetInt32());
        Assert.Equal(40, results.GetProperty("counts").GetProperty("epochs").GetInt32());
        Assert.Equal(2, leases.Count(lease => lease.IsTest()));
        var result = results.GetProperty("results")[0];
        Assert.Equal(32, result.GetProperty("test").GetProperty("segments").GetInt32());
        Assert.Equal(1, result.GetProperty("test").GetProperty("accuracy").GetDouble());
        Assert.Equal(2, result.GetProperty("selected").GetArrayLength());
        Assert.All(result.GetProperty("selected").EnumerateArray(), selected =>
        {
            Assert.Equal(0.003, selected.GetProperty("params").GetProperty("learning_rate").GetDouble());
            Assert.Equal(0.57, selected.GetProperty("validation").GetDouble(), 1e-9);
        });
        var leader = (await Service.StatusAsync(search)).Leaders[0];
        Assert.Equal(("learning_rate=0.003 epochs=4", 4), (leader.Candidate, leader.Folds));
    }

    [Fact]
    public async Task Claim_BySixteenWorkers_RunsEachTrialExactlyOnce()
    {
        var search = await Service.SubmitAsync(
            SearchText(
                "learning_rate: [0.001, 0.002, 0.003, 0.004], dropout: [0.1, 0.2, 0.3, 0.4], epochs: 2"
            )
        );

        var leases = await Service.WorkAsync(search, workers: 16);

        Assert.Equal((16 * 2 * 2) + 2, leases.Count);
        Assert.Equal(leases.Count, leases.DistinctBy(lease => lease.Attempt.TrialKey).Count());
        Assert.Equal(leases.Count * 2, await Service.CountAsync($"SELECT count(*) FROM epochs"));
    }

    [Fact]
    public async Task Complete_WhenTheLastTrialsFinishTogether_EndsTheSearch()
    {
        var search = await Service.SubmitAsync();
        foreach (var stage in new[] { 8, 2 })
        {
            var leases = await Task.WhenAll(Enumerable.Range(0, stage).Select(_ => Service.ClaimAsync()));
            Assert.Null(await Service.TryClaimAsync());
            Assert.All(await Task.WhenAll(leases.Select(lease => Service.CompleteAsync(lease))), Assert.True);
        }

        var end = await Service.EndOfAsync(search);

        Assert.Equal(("finished", 10), (end.State, end.Counts.Trials));
        Assert.True(
            (await Service.Workers.ClaimAsync(new ClaimRequest { NumericsVersion = Numerics.Version })).Idle
        );
    }

    [Fact]
    public async Task Claim_WhileOneFoldIsSlow_GetsTheOtherFoldsFinalFit()
    {
        await Service.SubmitAsync();
        var slow = await Service.ClaimAsync();
        for (var others = 0; others < 7; others++)
        {
            await Service.CompleteAsync(await Service.ClaimAsync());
        }

        Assert.False(slow.IsTest());
        Assert.True((await Service.ClaimAsync()).IsTest());
    }

    [Fact]
    public async Task Lease_OfAWorkerThatNeverCalledAgain_IsRequeuedByTheTimer()
    {
        await using var shortLeases = await StartAsync(Address, leaseSeconds: 0.2);
        var search = await shortLeases.SubmitAsync(SearchText(OneCandidate, OneTrial));
        await shortLeases.ClaimAsync();

        using var watch = shortLeases.Searches.Watch(Name(search), deadline: DateTime.UtcNow + TestTimeout);
        var requeued = await watch
            .ResponseStream.ReadAllAsync()
            .FirstAsync(status => status.Counts.Queued == 1);

        Assert.Equal((0, 0), (requeued.Counts.Running, requeued.Counts.Failed));
    }

    [Fact]
    public async Task Heartbeat_BeforeTheLeaseIsTakenBack_KeepsTheTrial()
    {
        await Service.SubmitAsync();
        var lease = await Service.ClaimAsync();
        await Service.Get<Database>().ExecuteAsync($"UPDATE attempts SET lease_until = 0", default);
        Assert.Equal([lease.Attempt.Id], await Service.Get<FailureStore>().ExpiredAsync(default));

        Assert.True((await Service.Workers.HeartbeatAsync(lease.Attempt)).Accepted);

        Assert.Null(await Service.Get<FailureStore>().ExpireAsync(lease.Attempt.Id, default));
    }

    [Fact]
    public async Task Reports_FromAStaleAttempt_AreRefusedAndOneResultIsStored()
    {
        var search = await Service.SubmitAsync(SearchText(OneCandidate, OneTrial));
        var stale = await Service.ClaimAsync();
        await Service.ExpireAsync(stale);
        var current = await Service.ClaimAsync();
        var checkpoint = new SaveCheckpointRequest
        {
            Attempt = stale.Attempt,
            Blob = await Service.UploadAsync([1]),
            Epoch = 1,
        };

        Assert.False((await Service.Workers.HeartbeatAsync(stale.Attempt)).Accepted);
        Assert.False(await ReportAsync(stale, 1));
        Assert.False((await Service.Workers.SaveCheckpointAsync(checkpoint)).Accepted);
        Assert.False(await Service.AbandonAsync(stale, Reason.Failed));
        Assert.False(await Service.CompleteAsync(stale));
        Assert.True(await ReportAsync(current, 1, 2, 2));
        Assert.Equal(2, await Service.CountAsync($"SELECT count(*) FROM epochs"));
        Assert.True(await Service.CompleteAsync(current));
        Assert.True(await Service.CompleteAsync(current));

        Assert.Equal("finished", (await Service.EndOfAsync(search)).State);
        Assert.Equal(4, await Service.CountAsync($"SELECT count(*) FROM epochs"));
        Assert.Equal(1, await Service.CountAsync($"SELECT count(*) FROM attempts WHERE ending = 'finished'"));
    }

    [Fact]
    public async Task Trial_WhoseWorkersAreLostOrStopped_KeepsItsBudgetOfFailures()
    {
        var search = await Service.SubmitAsync(SearchText(OneCandidate, OneTrial));
        for (var round = 1; round < FailureStore.MaxFailures; round++)
        {
            await Service.ExpireAsync(await Service.ClaimAsync());
            await Service.AbandonAsync(await Service.ClaimAsync(), Reason.WorkerFault);
            await Service.AbandonAsync(await Service.ClaimAsync(), Reason.Released);
            await Service.AbandonAsync(await Service.ClaimAsync(), Reason.Failed);
        }

        await Service.CompleteAsync(await Service.ClaimAsync());

        Assert.Equal("finished", (await Service.EndOfAsync(search)).State);
    }

    [Fact]
    public async Task Trial_ThatLosesEveryWorker_IsGivenUp()
    {
        var search = await Service.SubmitAsync(SearchText(OneCandidate, OneTrial));

        var leases = await Service.WorkAsync(search, Service.ExpireAsync);

        Assert.Equal(FailureStore.MaxLosses, leases.Count);
        Assert.Contains("lease ran out", (await Service.StatusAsync(search)).Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Claim_AfterRunningOutOfMemory_IsExclusiveAndResumesFromTheLatestCheckpoint()
    {
        await Service.SubmitAsync(SearchText(OneCandidate, OneTrial));
        var first = await Service.ClaimAsync();
        var (early, late) = (await Service.UploadAsync([1]), await Service.UploadAsync([2]));
        await Service.Workers.SaveCheckpointAsync(
            new SaveCheckpointRequest
            {
                Attempt = first.Attempt,
                Blob = late,
                Epoch = 2,
            }
        );
        await Service.Workers.SaveCheckpointAsync(
            new SaveCheckpointRequest
            {
                Attempt = first.Attempt,
                Blob = early,
                Epoch = 1,
            }
        );
        await Service.AbandonAsync(first, Reason.OutOfMemory);

        var second = await Service.ClaimAsync();

        Assert.False(first.Exclusive);
        Assert.Equal((true, late), (second.Exclusive, second.Checkpoint));
        Assert.Equal(first.Spec, second.Spec);
    }

    [Theory]
    [InlineData("not finite")]
    [InlineData("for no reason")]
    [InlineData("do not fit")]
    public async Task Complete_WithAResultThatDoesNotFit_CountsAsAFailure(string problem)
    {
        var search = await Service.SubmitAsync(SearchText(OneCandidate, OneTrial));

        await Service.WorkAsync(search, async lease =>
        {
            var result = FakeTraining.Result(lease.Spec);
            switch (problem)
            {
                case "not finite":
                    result.Curve[1].Validation.Accuracy = double.NaN;
                    break;
                case "for no reason":
                    result.Curve.RemoveAt(3);
                    break;
                default:
                    result.Test.Probabilities[0] = float.NaN;
                    break;
            }

            Assert.False(await Service.CompleteAsync(lease, result));
        });

        Assert.Contains(
            problem,
            Assert.Single((await Service.StatusAsync(search)).Failures).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Claim_WithAnotherNumericsVersion_IsToldSoAndGivenNothing()
    {
        var search = await Service.SubmitAsync();

        var message = await RefusedAsync(StatusCode.FailedPrecondition, async () =>
            await Service.Workers.ClaimAsync(new ClaimRequest { NumericsVersion = Numerics.Version + 1 })
        );

        Assert.Contains("numerics version", message, StringComparison.Ordinal);
        Assert.Equal(0, (await Service.StatusAsync(search)).Counts.Running);
    }

    [Fact]
    public async Task Claim_OfTrialsThatDifferInLength_TakesTheLongestFirst()
    {
        await Service.SubmitAsync(
            """
            datasets: {data: {files: data.npz}}
            space: [{model: eegnet, learning_rate: 0.001, epochs: 2}, {model: eegnet, learning_rate: 0.002, epochs: 9}]
            protocol: {kind: holdout, validation: 0.25, test: 0.25}
            """
        );

        Assert.Equal([9], (await Service.ClaimAsync()).Spec.Stops);
    }

    [Fact]
    public async Task Search_UnderAnyMixOfFailures_GivesTheUndisturbedResults()
    {
        var undisturbed = await Service.SubmitAsync();
        await Service.WorkAsync(undisturbed);
        var expected = (await Service.ResultsAsync(undisturbed)).GetProperty("results").GetRawText();

        await Gen.Int[0, 4]
            .Array[8, 16]
            .SampleAsync(
                async moves =>
                {
                    var search = await Service.SubmitAsync(change: request => request.NoReuse = true);
                    var (next, failures) = (-1, 0);
                    await Service.WorkAsync(search, workers: 3, handle: async lease =>
                    {
                        await ReportAsync(lease, 1, 2);
                        await (
                            moves.ElementAtOrDefault(Interlocked.Increment(ref next)) switch
                            {
                                1 => Service.ExpireAsync(lease),
                                2 => Service.AbandonAsync(lease, Reason.Released),
                                3 when Interlocked.Increment(ref failures) < FailureStore.MaxFailures =>
                                    Service.AbandonAsync(lease, Reason.Failed),
                                4 => Task.WhenAll(
                                    Service.ExpireAsync(lease),
                                    Service.CompleteAsync(lease),
                                    Service.CompleteAsync(lease)
                                ),
                                _ => Service.CompleteAsync(lease),
                            }
                        );
                    });

                    Assert.Equal(
                        expected,
                        (await Service.ResultsAsync(search)).GetProperty("results").GetRawText()
                    );
                    Assert.Equal(
                        10,
                        await Service.CountAsync(
                            $"SELECT count(*) FROM attempts WHERE search_id = {search} AND ending = 'finished'"
                        )
                    );
                    Assert.Equal(
                        40,
                        await Service.CountAsync(
                            $"SELECT count(*) FROM epochs JOIN trials ON id = trial_id WHERE search_id = {search}"
                        )
                    );
                },
                seed: "0N0XIzNsQ0O2",
                iter: 6,
                threads: 1
            );
    }

    private async Task<bool> ReportAsync(Lease lease, params int[] epochs)
    {
        using var stream = Service.Workers.ReportEpochs();
        foreach (var epoch in epochs)
        {
            await stream.RequestStream.WriteAsync(
                new EpochReport { Attempt = lease.Attempt, Metrics = FakeTraining.Epoch(lease.Spec, epoch) }
            );
        }

        await stream.RequestStream.CompleteAsync();
        return (await stream).Accepted;
    }
}
