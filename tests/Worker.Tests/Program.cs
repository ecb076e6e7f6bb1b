using EegSearch.Worker;
using EegSearch.Worker.Connection;
using EegSearch.Worker.Trainers;
using Xunit.Runner.InProc.SystemConsole;

switch (args)
{
    case [TrainerProgram.Command]:
        return TrainerProgram.Run();

    case [ScriptedEngine.Command]:
        Console.WriteLine("A wrapper script's banner");
        return TrainerProgram.Run(new ScriptedEngine());

    case [ScriptedEngine.Command, var brokenGpus]:
        return TrainerProgram.Run(new ScriptedEngine { BrokenGpus = brokenGpus });

    case [WorkerRig.WorkerCommand, var server, var cache]:
        using (var connection = new ServerConnection(server, FakeCoordinator.Token))
        {
            await using var worker = WorkerHost.Start(WorkerRig.Defaults with { CacheFolder = cache });
            await worker.RunAsync(connection, CancellationToken.None);
            return 0;
        }

    default:
        return await ConsoleRunner.Run(args);
}
