using System.Diagnostics;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Worker.Connection;
using EegSearch.Worker.Devices;

namespace EegSearch.Worker.Tests.Rig;

/// <summary>A worker with real trainer processes, a coordinator for it, and one small dataset.</summary>
public abstract class WorkerRig : IAsyncLifetime
{
    internal const string WorkerCommand = "scripted-worker";
    internal const float FirstValue = 42;
    internal const int Endless = int.MaxValue;

    private CancellationTokenSource _stopping = new();
    private ServerConnection? _connection;
    private WorkerHost? _worker;
    private long _attempts;

    protected WorkerRig()
    {
        using var writer = new DatasetWriter(
            Scratch.PathOf("dataset"),
            128,
            64,
            ["C3", "C4"],
            ["left", "right"]
        );
        for (var segment = 0; segment < 16; segment++)
        {
            var signals = Enumerable
                .Range(0, 128)
                .Select(sample => FirstValue * MathF.Cos(sample * (1 + (segment % 2)) + segment));
            writer.Add([.. signals], segment % 2, "1", "1", "1");
        }

        Dataset = writer.Finish();
        Coordinator.Store(File.ReadAllBytes(Dataset.Path));
    }

    /// <summary>A limit on every wait, so that a broken test fails instead of hanging.</summary>
    internal static TimeSpan WaitLimit { get; } = TimeSpan.FromMinutes(2);

    internal static WorkerOptions Defaults { get; } =
        new()
        {
            Name = "rig",
            Slots = 1,
            Device = new DeviceChoice(DeviceKind.Cpu),
            StopGrace = WaitLimit,
            TrainerCommand = OwnProgram(ScriptedEngine.Command),
        };

    internal ScratchFolder Scratch { get; } = new();

    internal FakeCoordinator Coordinator { get; } = new();

    internal RecordedLog Log { get; } = new();

    internal DatasetFile Dataset { get; }

    internal string CacheFolder => Path.Combine(Scratch.Root, "cache");

    internal string CachedDataset => Path.Combine(CacheFolder, $"{Dataset.Hash}.eeg");

    /// <summary>A script whose second epoch lasts until <see cref="OpenGate"/>.</summary>
    internal string Gated => $"await {Scratch.PathOf("gate")}";

    internal Task Running { get; private set; } = Task.CompletedTask;

    public async ValueTask InitializeAsync() => await Coordinator.StartAsync();

    public async ValueTask DisposeAsync()
    {
        OpenGate();
        await StopWorkerAsync()
            .ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
            );
        await (_worker?.DisposeAsync() ?? ValueTask.CompletedTask);
        await Coordinator.DisposeAsync();
        _connection?.Dispose();
        _stopping.Dispose();
        Scratch.Dispose();
        GC.SuppressFinalize(this);
    }

    internal static string[] OwnProgram(params string[] arguments) =>
        [.. Trainers.TrainerLaunch.OwnCommand.SkipLast(1), .. arguments];

    internal static async Task SignalAsync(string signal, int process)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no signals.");
        using var kill = Process.Start("/bin/sh", ["-c", $"kill -{signal} {process}"]);
        await kill.WaitForExitAsync();
        Assert.Equal(0, kill.ExitCode);
    }

    internal WorkerHost StartWorker(
        WorkerOptions? options = null,
        string token = FakeCoordinator.Token,
        string? onlySearch = null
    )
    {
        _connection ??= new ServerConnection(Coordinator.Url, token);
        _stopping = new CancellationTokenSource();
        _worker = WorkerHost.Start((options ?? Defaults) with { CacheFolder = CacheFolder, Logging = Log });
        Running = _worker.RunAsync(_connection, onlySearch, _stopping.Token).WaitAsync(WaitLimit);
        return _worker;
    }

    internal async Task StopWorkerAsync()
    {
        await _stopping.CancelAsync();
        await Running;
    }

    internal void OpenGate() => Scratch.Write("gate", string.Empty);

    /// <summary>Queues a trial, and returns its attempt's id.</summary>
    internal long Offer(string script = "quick", int epochs = 3, Action<Lease>? adjust = null)
    {
        var id = ++_attempts;
        var lease = new Lease
        {
            Attempt = new Attempt { Id = id, TrialKey = $"key-{id}" },
            Search = "s1",
            Trial = 100 + id,
            LeaseSeconds = 0.4,
            Spec = new TrialSpec
            {
                Dataset = Dataset.Hash,
                Settings = script,
                Stops = { epochs },
            },
        };
        adjust?.Invoke(lease);
        Coordinator.Queue.Writer.TryWrite(lease);
        return id;
    }

    internal Task<CompleteRequest> CompletedAsync(long attempt) =>
        Coordinator.Completions.WaitAsync(done => done.Attempt.Id == attempt);

    internal Task<AbandonRequest> AbandonedAsync(long attempt) =>
        Coordinator.Abandons.WaitAsync(given => given.Attempt.Id == attempt);

    /// <summary>Waits for an attempt's first epoch, and returns its trainer's process id.</summary>
    internal async Task<int> TrainerOfAsync(long attempt) =>
        (await Coordinator.Epochs.WaitAsync(report => report.Attempt.Id == attempt)).Metrics.Examples;
}
