using EegSearch.Protos;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training;
using EegSearch.Worker.Trainers;

namespace EegSearch.Worker.Tests;

/// <summary>
/// Tests with the product's own engine. They train EEGNet, which needs no libtorch on a CPU, because this
/// test project has no libtorch.
/// </summary>
public sealed class RealTrainerTests : WorkerRig
{
    private static readonly WorkerOptions _real = Defaults with
    {
        TrainerCommand = OwnProgram(TrainerProgram.Command),
    };

    [Fact]
    public async Task Run_FromTheCheckpointOfAStoppedWorker_GivesTheUndisturbedNumbers()
    {
        var first = StartWorker(_real);
        await TrainerOfAsync(OfferEegNet(epochs: 100_000));
        await StopWorkerAsync();
        await first.DisposeAsync();
        var saved = Assert.Single(Coordinator.Checkpoints.All);

        StartWorker(_real);
        var resumed = await CompletedAsync(OfferEegNet(saved.Epoch + 3, saved.Blob));
        var undisturbed = await CompletedAsync(OfferEegNet(saved.Epoch + 3));

        Assert.Equal(saved.Epoch + 3, resumed.Result.Curve.Count);
        Assert.Equal(
            undisturbed.Result.Curve.Select(epoch => (epoch.TrainLoss, epoch.Validation)),
            resumed.Result.Curve.Select(epoch => (epoch.TrainLoss, epoch.Validation))
        );
        Assert.Equal(undisturbed.Model, resumed.Model);
        var firstTrained = await Coordinator.Epochs.WaitAsync(report =>
            report.Attempt.Id == resumed.Attempt.Id
        );
        Assert.Equal(saved.Epoch + 1, firstTrained.Metrics.Epoch);
    }

    // A trainer ignores a failed warm-up, so only this test would notice a broken warm-up.
    [Fact]
    public void WarmUp_WithOrWithoutAJobWaiting_GivesWayOrTrains()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Trainers warm up only on Linux.");
        var (runner, asked) = (new TrialRunner("cpu"), 0);

        Assert.Throws<OperationCanceledException>(() => new WarmUpTrial(() => true).Run(runner));
        new WarmUpTrial(() => ++asked < 0).Run(runner);

        Assert.InRange(asked, 2, int.MaxValue);
    }

    private static Part PartOf(int first, int count) =>
        new()
        {
            Segments = { Enumerable.Range(first, count) },
            Labels = { Enumerable.Range(first, count).Select(segment => segment % 2) },
        };

    private long OfferEegNet(int epochs, string checkpoint = "")
    {
        var candidate = Settings.FromJson("""{"model": "eegnet", "kernel": 8}""");
        return Offer(ModelCatalog.Of(candidate).Resolve(candidate).ToJson(), epochs, lease =>
        {
            lease.Spec.Fold = new Fold
            {
                Train = PartOf(0, 12),
                Validation = PartOf(12, 4),
                Test = new Part(),
            };
            (lease.Spec.KeepModel, lease.Checkpoint) = (true, checkpoint);
        });
    }
}
