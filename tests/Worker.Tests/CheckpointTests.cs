using static EegSearch.Protos.AbandonRequest.Types;

namespace EegSearch.Worker.Tests;

public sealed class CheckpointTests : WorkerRig
{
    [Fact]
    public async Task Run_IntervalHasPassed_SavesACheckpointAndTrainsOn()
    {
        StartWorker(Defaults with { CheckpointInterval = TimeSpan.Zero });
        var attempt = Offer(Gated);

        var saved = await Coordinator.Checkpoints.WaitAsync();
        OpenGate();

        Assert.Equal((1, 1), (saved.Epoch, BitConverter.ToInt32(Coordinator.Blobs[saved.Blob])));
        Assert.Equal(3, (await CompletedAsync(attempt)).Result.Curve.Count);
    }

    [Fact]
    public async Task Stop_DuringATrial_SavesACheckpointAndThenReleases()
    {
        StartWorker();
        await TrainerOfAsync(Offer("slow", Endless));

        await StopWorkerAsync();

        Assert.Equal(
            ["SaveCheckpoint", "Abandon"],
            Coordinator.Calls.All.Where(call => call is "SaveCheckpoint" or "Abandon")
        );
        Assert.Equal(Reason.Released, Assert.Single(Coordinator.Abandons.All).Reason);
    }

    [Fact]
    public async Task Stop_EpochOutlastsTheGrace_ReleasesWithoutACheckpoint()
    {
        StartWorker(Defaults with { StopGrace = TimeSpan.FromMilliseconds(50) });
        await TrainerOfAsync(Offer("hang"));

        await StopWorkerAsync();

        Assert.Empty(Coordinator.Checkpoints.All);
        Assert.Equal(Reason.Released, Assert.Single(Coordinator.Abandons.All).Reason);
    }

    [Fact]
    public async Task Run_LeaseNamesACheckpoint_ResumesFromItOrElseFromTheStart()
    {
        StartWorker();
        var resumed = Offer(epochs: 7, adjust: lease =>
            lease.Checkpoint = Coordinator.Store(BitConverter.GetBytes(5))
        );
        var collected = Offer(epochs: 7, adjust: lease => lease.Checkpoint = new string('a', 64));

        Assert.Equal(6, (await CompletedAsync(resumed)).Result.Curve[0].Epoch);
        Assert.Equal(1, (await CompletedAsync(collected)).Result.Curve[0].Epoch);
    }
}
