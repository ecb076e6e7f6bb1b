using EegSearch.EndToEnd.Tests.Harness;

namespace EegSearch.EndToEnd.Tests.Faults;

internal enum Fault
{
    KillWorker,
    StopWorker,
    FreezeWorker,
    KillTrainer,
    FreezeTrainer,
    KillCoordinator,
    StopCoordinator,
    FreezeCoordinator,
    KillDatabase,
    StopDatabase,
    FreezeDatabase,
}

/// <summary>
/// Two coordinators on one PostgreSQL, each with a worker, and methods that inject faults into them.
/// </summary>
internal sealed class Cluster(Workspace user, PrivatePostgres postgres)
{
    private const int LeaseSeconds = 2;

    private readonly string[] _ports = [Machine.FreePort(), Machine.FreePort()];
    private readonly RunningCommand[] _coordinators = new RunningCommand[2];
    private readonly RunningCommand[] _workers = new RunningCommand[2];

    public string UrlOf(int side) => $"http://127.0.0.1:{_ports[side]}";

    public async Task StartAsync()
    {
        await Task.WhenAll(StartCoordinatorAsync(0), StartCoordinatorAsync(1));
        StartWorker(0);
        StartWorker(1);
    }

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
                await postgres.StopAsync(fault == Fault.KillDatabase ? Signal.Kill : Signal.Interrupt);
                await postgres.StartAsync();
                break;
            default:
                await FreezeAsync(postgres.Processes, freeze);
                break;
        }
    }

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
            await user.StartCoordinatorAsync(
                postgres.Url,
                "--port",
                _ports[side],
                "--lease",
                $"{LeaseSeconds}"
            )
        ).Process;

    private void StartWorker(int side) =>
        _workers[side] = user.Start(
            "worker",
            "--server",
            UrlOf(side),
            "--slots",
            "1",
            "--checkpoint-interval",
            "0.2"
        );
}
