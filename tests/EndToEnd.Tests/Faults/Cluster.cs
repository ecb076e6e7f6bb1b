using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Tests;

namespace EegSearch.EndToEnd.Tests.Faults;

/// <summary>
/// Two coordinators on one PostgreSQL, each with a worker, and methods that inject faults into them.
/// Every connection goes through a <see cref="Link"/>.
/// </summary>
internal sealed class Cluster : IDisposable
{
    private const int LeaseSeconds = 2;

    // Less than the dataset, and than a checkpoint.
    private const int TransferBytes = 8 << 10;

    private readonly Workspace _user;
    private readonly PrivatePostgres _postgres;
    private readonly Func<Task<bool>> _keepBusy;
    private readonly string[] _ports = [Machine.FreePort(), Machine.FreePort()];
    private readonly RunningCommand[] _coordinators = new RunningCommand[2];
    private readonly RunningCommand[] _workers = new RunningCommand[2];
    private readonly Link[] _databaseLinks;
    private readonly Link[] _workerLinks;
    private readonly Link[] _clientLinks;

    /// <param name="user">Runs the programs.</param>
    /// <param name="postgres">The database.</param>
    /// <param name="keepBusy">Submits a search if none is running, for the faults that need work to strike.</param>
    public Cluster(Workspace user, PrivatePostgres postgres, Func<Task<bool>> keepBusy)
    {
        (_user, _postgres, _keepBusy) = (user, postgres, keepBusy);
        _databaseLinks = [new(postgres.Url), new(postgres.Url)];
        _workerLinks = [new(UrlOf(0)), new(UrlOf(1))];
        _clientLinks = [new(UrlOf(0)), new(UrlOf(1))];
    }

    public string UrlOf(int side) => $"http://127.0.0.1:{_ports[side]}";

    /// <summary>The address of a coordinator by way of the link that faults strike.</summary>
    public string FaultyUrlOf(int side) => _clientLinks[side].Url;

    public async Task StartAsync()
    {
        await Task.WhenAll(StartCoordinatorAsync(0), StartCoordinatorAsync(1));
        StartWorker(0);
        StartWorker(1);
    }

    /// <summary>
    /// Replaces the coordinators and then the workers, one at a time, with the program that is now in use.
    /// </summary>
    public async Task UpgradeAsync()
    {
        foreach (var fault in (Fault[])[Fault.StopCoordinator, Fault.StopWorker])
        {
            await InflictAsync(fault, 0, TimeSpan.Zero);
            await InflictAsync(fault, 1, TimeSpan.Zero);
        }
    }

    public void Dispose() =>
        Array.ForEach([.. _databaseLinks, .. _workerLinks, .. _clientLinks], link => link.Dispose());

    /// <summary>
    /// No process may have exited unless the test ended it, and none may have hit an unhandled error.
    /// </summary>
    public void AssertAllAlive() => Assert.All(_coordinators.Concat(_workers), process =>
        {
            Assert.False(process.HasExited, process.Stderr);
            Assert.False(process.Stderr.Contains("   at ", StringComparison.Ordinal), process.Stderr);
        });

    /// <summary>
    /// Injects the fault, and returns once the affected process has been restarted or resumed.
    /// </summary>
    public async Task InflictAsync(Fault fault, int side, TimeSpan freeze)
    {
        switch (fault)
        {
            case Fault.KillWorker or Fault.StopWorker:
                var orphans = Machine.ChildrenOf(_workers[side].Id);
                await EndAsync(_workers[side], fault == Fault.KillWorker);
                await Eventually.HoldsAsync(
                    () => Task.FromResult(!orphans.Any(Machine.IsAlive)),
                    "the trainers ended with their worker"
                );
                StartWorker(side);
                break;
            case Fault.FreezeWorker:
                await FreezeAsync([_workers[side].Id, .. await TrainersAsync(side)], freeze);
                break;
            case Fault.KillTrainer:
                RunningCommand.Send((await TrainersAsync(side))[0], Signal.Kill);
                break;
            case Fault.FreezeTrainer:
                await FreezeAsync(await TrainersAsync(side), freeze);
                break;
            case Fault.KillCoordinator or Fault.StopCoordinator:
                await EndAsync(_coordinators[side], fault == Fault.KillCoordinator);
                await StartCoordinatorAsync(side);
                break;
            case Fault.FreezeCoordinator:
                await FreezeAsync([_coordinators[side].Id], freeze);
                break;
            case Fault.KillDatabase or Fault.StopDatabase:
                await _postgres.StopAsync(fault == Fault.KillDatabase ? Signal.Kill : Signal.Interrupt);
                await _postgres.StartAsync();
                break;
            case Fault.FreezeDatabase:
                await FreezeAsync(_postgres.Processes, freeze);
                break;
            case Fault.CutWorkerLink or Fault.SilenceWorkerLink:
                Break(_workerLinks[side], silently: fault == Fault.SilenceWorkerLink);
                break;
            case Fault.CutClientLink or Fault.SilenceClientLink:
                Array.ForEach(_clientLinks, link => Break(link, silently: fault == Fault.SilenceClientLink));
                break;
            case Fault.CutDatabaseLink or Fault.SilenceDatabaseLink:
                Break(_databaseLinks[side], silently: fault == Fault.SilenceDatabaseLink);
                break;
            case Fault.CutTransfer or Fault.SilenceTransfer:
                // Without its cache, the worker's next trial begins with a download. An upload may come first.
                var broken = _workerLinks[side]
                    .BreakTransferAsync(TransferBytes, silently: fault == Fault.SilenceTransfer);
                Array.ForEach(Directory.GetFiles(CacheOf(side), "*.eeg"), File.Delete);
                await UntilAsync(() => broken.IsCompleted, "a transfer was broken");
                break;
            case Fault.ReadOnlyDatabase:
                await _postgres.RefuseWritesAsync(freeze);
                break;
            case Fault.FailDatabaseWrites:
                await _postgres.FailWritesAsync(freeze);
                break;
            case Fault.FailCacheWrites:
                await EndAsync(_workers[side], kill: false);
                Array.ForEach(Directory.GetFiles(CacheOf(side), "*.eeg"), File.Delete);
                var limited = _user.StartWithFileLimit(TransferBytes >> 10, WorkerArguments(side));
                await UntilAsync(() => limited.HasExited, "the worker gave up on its cache");
                Assert.Equal(1, (await limited.EndsAsync()).ExitCode);
                Assert.Matches(@"\nerror: .*\.eeg could not be written[^\n]*\n$", limited.Stderr);
                Assert.DoesNotContain(Directory.GetFiles(CacheOf(side)), file =>
                    file.EndsWith(".eeg", StringComparison.Ordinal)
                );
                StartWorker(side);
                break;
        }
    }

    private static void Break(Link link, bool silently) => (silently ? link.Silence : (Action)link.Cut)();

    private static async Task EndAsync(RunningCommand process, bool kill)
    {
        process.Send(kill ? Signal.Kill : Signal.Terminate);
        await process.EndsAsync();
    }

    private static async Task FreezeAsync(IReadOnlyList<int> processes, TimeSpan time)
    {
        processes.ToList().ForEach(process => RunningCommand.Send(process, Signal.Freeze));
        await Task.Delay(time);
        processes.ToList().ForEach(process => RunningCommand.Send(process, Signal.Thaw));
    }

    private Task UntilAsync(Func<bool> condition, string what) =>
        Eventually.HoldsAsync(async () => condition() || (await _keepBusy() && condition()), what);

    private async Task<IReadOnlyList<int>> TrainersAsync(int side)
    {
        IReadOnlyList<int> trainers = [];
        await Eventually.HoldsAsync(
            () => Task.FromResult((trainers = Machine.ChildrenOf(_workers[side].Id)).Count > 0),
            "the worker had a trainer"
        );
        return trainers;
    }

    private async Task StartCoordinatorAsync(int side) =>
        _coordinators[side] = (
            await _user.StartCoordinatorAsync(
                _databaseLinks[side].Url,
                "--port",
                _ports[side],
                "--lease",
                $"{LeaseSeconds}"
            )
        ).Process;

    private void StartWorker(int side) => _workers[side] = _user.Start(WorkerArguments(side));

    private string CacheOf(int side) => Directory.CreateDirectory(_user.PathOf($"cache-{side}")).FullName;

    private string[] WorkerArguments(int side) =>
        [
            "worker",
            "--server",
            _workerLinks[side].Url,
            "--cache",
            CacheOf(side),
            .. "--slots 1 --checkpoint-interval 0.2".Split(' '),
        ];
}
