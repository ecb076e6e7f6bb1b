using System.Collections.Concurrent;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using Google.Protobuf;

namespace EegSearch.Worker.Trainers;

/// <summary>The trainer process: it takes orders on stdin, trains on its main thread, and reports on stdout.</summary>
public static class TrainerProgram
{
    /// <summary>The hidden command with which a worker starts this same program as a trainer.</summary>
    public const string Command = "trainer";

    public static int Run() => Run(new TorchEngine());

    internal static int Run(ITrainingEngine engine)
    {
        if (!Console.IsInputRedirected)
        {
            Console.Error.WriteLine(
                "error: A worker starts its own trainers. Use the command 'worker' or 'run'."
            );
            return 2;
        }

        using var bond = new WorkerBond();
        if (Frames.Read(bond.Orders, Order.Parser)?.Setup is not { } setup)
        {
            return 1;
        }

        using var jobs = new BlockingCollection<JobObserver>();
        new Thread(() => TakeOrders(bond, jobs)) { IsBackground = true, Name = "Orders" }.Start();
        bond.Send(Guard(engine, () => new Report { Ready = engine.Open(setup) }));
        if (!setup.Survey && !setup.Gpu && OperatingSystem.IsLinux())
        {
            // How it ends is of no interest: a real trial would meet the same fault, and report it.
            Guard(engine, () =>
            {
                engine.WarmUp(() => jobs.Count > 0);
                return new Report();
            });
        }

        using var datasets = new MappedDatasets();
        foreach (var observer in jobs.GetConsumingEnumerable())
        {
            bond.Send(Guard(engine, () => Train(engine, observer, datasets.Open(observer.Job))));
            engine.Tidy();
        }

        return 0;
    }

    private static void TakeOrders(WorkerBond bond, BlockingCollection<JobObserver> jobs)
    {
        JobObserver? current = null;
        while (Frames.Read(bond.Orders, Order.Parser) is { } order)
        {
            switch (order.KindCase)
            {
                case Order.KindOneofCase.Job:
                    jobs.Add(current = new JobObserver(order.Job, bond.Send));
                    break;
                case Order.KindOneofCase.Suspend:
                    current?.Suspend();
                    break;
                case Order.KindOneofCase.Cancel:
                    current?.Cancel();
                    break;
            }
        }

        WorkerBond.Die();
    }

    private static Report Train(ITrainingEngine engine, JobObserver observer, MappedDataset dataset)
    {
        var job = observer.Job;
        var checkpoint = job.Checkpoint.IsEmpty ? null : job.Checkpoint.ToByteArray();
        job.Checkpoint = ByteString.Empty;
        if (engine.Run(job.Spec, dataset, checkpoint, observer) is not { } output)
        {
            return new Report { Stopped = true };
        }

        return new Report
        {
            Finished = new Finished
            {
                Result = output.Result,
                Model = UnsafeByteOperations.UnsafeWrap(output.Model),
                Checkpoint = UnsafeByteOperations.UnsafeWrap(output.Checkpoint),
            },
        };
    }

    private static Report Guard(ITrainingEngine engine, Func<Report> work)
    {
        try
        {
            return work();
        }
        catch (Exception stop) when (stop.GetBaseException() is OperationCanceledException)
        {
            return new Report { Stopped = true };
        }
        catch (Exception failure)
        {
            var cause = engine.IsOutOfMemory(failure)
                ? Failure.Types.Cause.OutOfMemory
                : Failure.Types.Cause.Error;
            return new Report
            {
                Failure = new Failure { Cause = cause, Error = Describe(failure) },
            };
        }
    }

    // libtorch puts its native stack after the message.
    private static string Describe(Exception failure) =>
        failure is InputException or ServiceException
            ? failure.Message
            : $"{failure.GetBaseException().GetType().Name}: "
                + $"{failure.GetBaseException().Message.Split("\nException raised from")[0]}";
}
