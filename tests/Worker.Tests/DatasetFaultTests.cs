using EegSearch.Shared.Input;
using static EegSearch.Protos.AbandonRequest.Types;

namespace EegSearch.Worker.Tests;

public sealed class DatasetFaultTests : WorkerRig
{
    [Fact]
    public async Task Run_CachedCopyIsDamagedBetweenTrials_FetchesItAgain()
    {
        StartWorker();
        await CompletedAsync(Offer());

        Damage(keepTime: false);

        Assert.Equal(FirstValue, (await CompletedAsync(Offer())).Result.Curve[0].TrainLoss);
        Assert.Equal(File.ReadAllBytes(Dataset.Path), File.ReadAllBytes(CachedDataset));
    }

    [Fact]
    public async Task Run_CachedCopyIsDamagedDuringATrial_ThrowsTheResultAway()
    {
        StartWorker();
        var attempt = Offer(Gated);
        await TrainerOfAsync(attempt);

        Damage(keepTime: false);
        OpenGate();

        Assert.Equal(Reason.WorkerFault, (await AbandonedAsync(attempt)).Reason);
        Assert.Equal(FirstValue, (await CompletedAsync(Offer())).Result.Curve[0].TrainLoss);
    }

    [Fact]
    public async Task Run_TrialFailsOnSilentlyDamagedCopy_BlamesTheWorkerAndFetchesAgain()
    {
        StartWorker();
        await CompletedAsync(Offer());

        Damage(keepTime: true);

        Assert.Equal(Reason.WorkerFault, (await AbandonedAsync(Offer("throw"))).Reason);
        Assert.Equal(FirstValue, (await CompletedAsync(Offer())).Result.Curve[0].TrainLoss);
    }

    [Theory]
    [InlineData("../outside", "valid hash")]
    [InlineData("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "No such blob")]
    public async Task Run_DatasetCannotBeHad_FailsThatTrialOnly(string hash, string error)
    {
        StartWorker();

        var abandoned = await AbandonedAsync(Offer(adjust: lease => lease.Spec.Dataset = hash));

        Assert.Equal(Reason.Failed, abandoned.Reason);
        Assert.Contains(error, abandoned.Error);
        await CompletedAsync(Offer());
        Assert.Equal([CachedDataset], Directory.GetFiles(CacheFolder));
    }

    [Fact]
    public async Task Run_CacheCannotBeWritten_HandsTheTrialBackAndEnds()
    {
        File.WriteAllText(CacheFolder, "A file where the folder should be.");
        StartWorker();
        Offer();

        var failure = await Assert.ThrowsAsync<ServiceException>(() => Running);

        Assert.Contains("--cache", failure.Message);
        Assert.Equal(Reason.WorkerFault, Assert.Single(Coordinator.Abandons.All).Reason);
    }

    // Changes the cached file in place, as a failing disk or a careless script would.
    private void Damage(bool keepTime)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows lets nobody write to a mapped file.");
        var written = File.GetLastWriteTimeUtc(CachedDataset);
        var first = File.ReadAllBytes(CachedDataset).AsSpan().IndexOf(BitConverter.GetBytes(FirstValue));
        using (var file = new FileStream(CachedDataset, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
        {
            file.Position = first;
            file.Write(BitConverter.GetBytes(-1f));
        }

        File.SetLastWriteTimeUtc(CachedDataset, keepTime ? written : written.AddSeconds(1));
    }
}
