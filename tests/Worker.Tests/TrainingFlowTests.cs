using System.Net;
using System.Text;
using EegSearch.Shared;
using EegSearch.Worker.Devices;

namespace EegSearch.Worker.Tests;

public sealed class TrainingFlowTests : WorkerRig
{
    [Fact]
    public async Task Run_SeveralTrials_OneTrainerAndOneDownloadServeThemAll()
    {
        StartWorker(onlySearch: "s1");
        var (first, second) = (Offer(), Offer("print"));

        var results = new[] { await CompletedAsync(first), await CompletedAsync(second) };

        Assert.All(results, done => Assert.Equal([1, 2, 3], done.Result.Curve.Select(epoch => epoch.Epoch)));
        Assert.All(results, done => Assert.Equal(FirstValue, done.Result.Curve[0].TrainLoss));
        var trainer = Assert.Single(results.Select(done => done.Result.Curve[0].Examples).Distinct());
        Assert.NotEqual(Environment.ProcessId, trainer);
        Assert.Single(Coordinator.Calls.All, "Download");
        await Coordinator.Epochs.WaitAsync(skip: 5);
        Assert.Equal([1, 2, 3, 1, 2, 3], Coordinator.Epochs.All.Select(report => report.Metrics.Epoch));
        var claim = Coordinator.Claims.All[^1];
        Assert.Equal(
            ("rig/slot-0", Numerics.Version, "s1"),
            (claim.Worker, claim.NumericsVersion, claim.Search)
        );
        Assert.Equal([Dataset.Hash], claim.CachedDatasets);
    }

    [Fact]
    public async Task Run_TwoSlots_TrainAtOnceOnOneCopyOfTheDataset()
    {
        StartWorker(Defaults with { Slots = 2 });
        var (first, second) = (Offer(Gated), Offer(Gated));

        Assert.NotEqual(await TrainerOfAsync(first), await TrainerOfAsync(second));
        Assert.Single(Coordinator.Calls.All, "Download");
    }

    [Fact]
    public async Task AddDataset_FileOnThisMachine_IsUsedWithoutDownloadOrCopy()
    {
        StartWorker().AddDataset(Dataset);

        Assert.Equal(FirstValue, (await CompletedAsync(Offer())).Result.Curve[0].TrainLoss);
        Assert.DoesNotContain("Download", Coordinator.Calls.All);
        Assert.False(Directory.Exists(CacheFolder));
    }

    [Fact]
    public async Task Run_OnOneGpu_TrainerSeesThatGpuAndNoSecret()
    {
        Environment.SetEnvironmentVariable("EEGSEARCH_WORKER_TOKEN", FakeCoordinator.Token);
        StartWorker(Defaults with { Device = DeviceChoice.Parse("cuda:1"), Threads = 3 });

        var done = await CompletedAsync(Offer(adjust: lease => lease.Spec.KeepModel = true));

        var environment = Encoding.UTF8.GetString(Coordinator.Blobs[done.Model]);
        var gpu = Machine.GpuName(1, Environment.GetEnvironmentVariable("CUDA_VISIBLE_DEVICES"));
        Assert.Contains($"CUDA_VISIBLE_DEVICES={gpu}", environment.Split('\n'));
        Assert.Contains("OMP_NUM_THREADS=3", environment.Split('\n'));
        Assert.False(environment.Contains(FakeCoordinator.Token, StringComparison.Ordinal));
        Assert.DoesNotContain(Log.Lines.All, line =>
            line.Text.Contains(FakeCoordinator.Token, StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task Run_ExitWhenIdle_FinishesItsTrialsAndReturns()
    {
        Coordinator.Idle = true;
        var attempt = Offer();

        StartWorker(Defaults with { ExitWhenIdle = true });
        await Running;

        Assert.Equal(attempt, Assert.Single(Coordinator.Completions.All).Attempt.Id);
    }

    [Fact]
    public async Task Run_FinishedAttempt_IsLoggedWithSearchTrialAndAttempt()
    {
        StartWorker();
        Offer();

        var fields = (await Log.WaitAsync("AttemptFinished")).Fields;

        Assert.Equal(("s1", "101", "1"), (fields["Search"], fields["Trial"], fields["Attempt"]));
    }

    [Fact]
    public async Task Http_WhileServingAndInAnOutage_ShowsMetricsAndStaysLiveButNotReady()
    {
        var worker = StartWorker(Defaults with { Http = new IPEndPoint(IPAddress.Loopback, 0) });
        Offer("throw");
        await TrainerOfAsync(Offer(Gated));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = worker.HttpAddress,
        };

        var metrics = (await http.GetStringAsync("/metrics")).Replace(
            "{}",
            string.Empty,
            StringComparison.Ordinal
        );
        Assert.Matches(@"(?m)^eegsearch_worker_slots 1\b", metrics);
        Assert.Matches(@"(?m)^eegsearch_worker_slots_busy 1\b", metrics);
        Assert.Matches(@"(?m)^eegsearch_worker_epochs_total 2\b", metrics);
        Assert.Matches(@"(?m)^eegsearch_worker_trainer_starts_total 2\b", metrics);
        Assert.Matches(@"(?m)^eegsearch_worker_trainer_memory_bytes [1-9]\d{6}", metrics);
        Assert.Matches($@"(?m)^eegsearch_worker_cache_bytes {new FileInfo(Dataset.Path).Length}\b", metrics);
        Assert.Matches(@"(?m)^eegsearch_worker_attempts_total\{outcome=""out_of_memory""\} 0\b", metrics);
        Assert.Equal(HttpStatusCode.OK, (await http.GetAsync("/healthz/ready")).StatusCode);

        await Coordinator.StopAsync();
        await Log.WaitAsync("CoordinatorAway");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await http.GetAsync("/healthz/ready")).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await http.GetAsync("/healthz/live")).StatusCode);
        await Coordinator.StartAsync();
    }
}
