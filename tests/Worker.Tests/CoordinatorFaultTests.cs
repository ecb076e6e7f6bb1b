using EegSearch.Shared.Input;
using Grpc.Core;
using Microsoft.Extensions.Time.Testing;
using static EegSearch.Protos.AbandonRequest.Types;

namespace EegSearch.Worker.Tests;

public sealed class CoordinatorFaultTests : WorkerRig
{
    [Fact]
    public async Task Run_CoordinatorRestartsDuringATrial_DeliversTheResultAndCarriesOn()
    {
        StartWorker();
        var attempt = Offer(Gated);
        var trainer = await TrainerOfAsync(attempt);

        await Coordinator.StopAsync();
        OpenGate();
        await Log.WaitAsync("CoordinatorAway");
        await Coordinator.StartAsync();

        Assert.Equal(3, (await CompletedAsync(attempt)).Result.Curve.Count);
        Assert.Equal(trainer, await TrainerOfAsync(Offer("slow", Endless)));
        Assert.Empty(Coordinator.Abandons.All);
    }

    [Fact]
    public async Task Run_CoordinatorStartsLater_WaitsForIt()
    {
        await Coordinator.StopAsync();
        StartWorker();
        await Log.WaitAsync("CoordinatorAway");

        await Coordinator.StartAsync();

        Assert.Equal(3, (await CompletedAsync(Offer())).Result.Curve.Count);
    }

    [Fact]
    public async Task Run_ExitWhenIdleAndALongOutage_EndsWithAnError()
    {
        var time = new FakeTimeProvider();
        Coordinator.Refusals["Claim"] = new Status(StatusCode.Unavailable, "The database is down.");
        StartWorker(Defaults with { ExitWhenIdle = true, Time = time });
        await Log.WaitAsync("CoordinatorAway");

        time.Advance(TimeSpan.FromMinutes(11));

        var failure = await Assert.ThrowsAsync<ServiceException>(() => Running);
        Assert.Equal($"{Coordinator.Url} has not answered for 10 minutes.", failure.Message);
    }

    [Fact]
    public async Task Run_ResultIsNotTakenYet_KeepsItsLeaseAndTrainsTheNextTrialMeanwhile()
    {
        Coordinator.Refusals["Complete"] = new Status(StatusCode.Unavailable, "The database is down.");
        StartWorker();
        var (held, next) = (Offer(), Offer());

        await TrainerOfAsync(next);
        await Coordinator.Calls.WaitAsync(call => call == "Complete", skip: 3);
        await Coordinator.Heartbeats.WaitAsync(
            attempt => attempt.Id == held,
            skip: Coordinator.Heartbeats.All.Length
        );
        Coordinator.Refusals.Clear();

        await Task.WhenAll(CompletedAsync(held), CompletedAsync(next));
        Assert.Equal(2, Coordinator.Completions.All.Length);
    }

    [Theory]
    [InlineData(StatusCode.ResourceExhausted)]
    [InlineData(StatusCode.Unknown)]
    public async Task Run_ModelIsRefusedForGood_FailsTheAttemptWithTheReason(StatusCode code)
    {
        Coordinator.Refusals["Upload"] = new Status(code, "It is too large.");
        StartWorker();

        var abandoned = await AbandonedAsync(Offer(adjust: lease => lease.Spec.KeepModel = true));

        Assert.Equal(Reason.Failed, abandoned.Reason);
        Assert.EndsWith("It is too large.", abandoned.Error);
    }

    [Theory]
    [InlineData("slow")]
    [InlineData("hang")]
    public async Task Run_HeartbeatIsRefused_StopsTrainingAndTakesTheNextTrial(string script)
    {
        StartWorker();
        var cancelled = Offer(script, Endless);
        await TrainerOfAsync(cancelled);

        Coordinator.StaleAttempts.Add(cancelled);

        await CompletedAsync(Offer());
        Assert.Single(Coordinator.Completions.All);
        Assert.Empty(Coordinator.Abandons.All);
        await Log.WaitAsync("AttemptStale");
    }

    [Fact]
    public async Task Run_LateResultIsRefused_DropsItAndCarriesOn()
    {
        StartWorker();
        Coordinator.StaleAttempts.Add(1);
        Offer(adjust: lease => lease.LeaseSeconds = 600);

        await Log.WaitAsync("AttemptStale");

        await CompletedAsync(Offer());
        Assert.False(Running.IsCompleted);
    }

    [Fact]
    public async Task Run_OtherNumericsVersion_EndsWithTheCoordinatorsWords()
    {
        Coordinator.Refusals["Claim"] = new Status(
            StatusCode.FailedPrecondition,
            "This worker has another numerics version."
        );
        StartWorker();

        Assert.EndsWith(
            "another numerics version.",
            (await Assert.ThrowsAsync<ServiceException>(() => Running)).Message
        );
    }

    [Fact]
    public async Task Run_WrongToken_EndsWithoutShowingIt()
    {
        StartWorker(token: "a-wrong-secret");

        var failure = await Assert.ThrowsAsync<ServiceException>(() => Running);

        Assert.Equal($"{Coordinator.Url} refused the token. The token is wrong.", failure.Message);
    }
}
