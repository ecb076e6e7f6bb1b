using EegSearch.Protos;
using EegSearch.Shared.Input;
using EegSearch.Worker.Cache;
using EegSearch.Worker.Connection;
using EegSearch.Worker.Devices;
using EegSearch.Worker.Telemetry;
using EegSearch.Worker.Trainers;
using Google.Protobuf;
using Grpc.Core;

namespace EegSearch.Worker.Slots;

/// <summary>Takes one attempt from its lease to its outcome: device, dataset, checkpoint, training.</summary>
internal sealed class AttemptRun(HeldLease held, TrainerSeat seat, Device device, Shift shift)
{
    private Lease Lease => held.Lease;

    private CoordinatorLink Link => shift.Link;

    public async Task<AttemptOutcome> RunAsync()
    {
        // This slot was already waiting for a trial when another closed the gate. Some other worker can start it sooner.
        using var pass = device.Gate.TryEnter(Lease.Exclusive);
        if (pass is null)
        {
            return AttemptOutcome.Released;
        }

        using var busy = shift.Metrics.Busy();
        using var preparing = CancellationTokenSource.CreateLinkedTokenSource(held.Lost, shift.Stop.Asked);
        try
        {
            using var dataset = await shift.Cache.OpenAsync(
                Lease.Spec.Dataset,
                DatasetSource(preparing.Token),
                preparing.Token
            );
            var job = new Job
            {
                Spec = Lease.Spec,
                DatasetPath = dataset.Path,
                DatasetStamp = dataset.Stamp,
                Checkpoint = await FetchCheckpointAsync(preparing.Token),
                CheckpointSeconds = shift.Options.CheckpointInterval.TotalSeconds,
            };
            await pass.Turn.WaitAsync(preparing.Token);
            if (Lease.Exclusive)
            {
                await device.ClearAsync();
            }

            var last = await TrainAsync(await seat.TakeAsync(preparing.Token), job);
            return await JudgeAsync(last, dataset);
        }
        catch (OperationCanceledException)
        {
            return AttemptOutcome.Released;
        }
        catch (RpcException refusal) when (Link.IsRejection(refusal))
        {
            shift.Stop.Fail(Link.Connection.Explain(refusal));
            return AttemptOutcome.Released;
        }
        catch (RpcException refusal)
        {
            return AttemptOutcome.Failed(
                $"The trial's dataset could not be fetched. {refusal.Status.Detail}"
            );
        }
        catch (InputException unfit)
        {
            return AttemptOutcome.Failed(unfit.Message);
        }
        catch (Exception ownFault)
        {
            // A worker that stayed would take trial after trial, and use up the attempts of each.
            shift.Stop.Fail(ownFault);
            return AttemptOutcome.WorkerFault(ownFault.Message);
        }
    }

    private async Task<Report> TrainAsync(TrainerProcess trainer, Job job)
    {
        shift.Log.AttemptStarted(
            Lease.Search,
            Lease.Trial,
            Lease.Attempt.Id,
            !job.Checkpoint.IsEmpty,
            Lease.Exclusive
        );
        using var cancel = CancellationTokenSource.CreateLinkedTokenSource(held.Lost, shift.Stop.GraceOver);
        using var checkpoints = new CheckpointSender(held, shift);
        var last = await trainer.TrainAsync(
            job,
            Progress,
            shift.Options.HangTimeout,
            shift.Stop.Asked,
            cancel.Token
        );
        await checkpoints.EndAsync(stillNeeded: last.Finished is null);
        return last;

        void Progress(Report report)
        {
            if (report.Epoch is { } epoch)
            {
                shift.Metrics.EpochEnded(epoch);
                shift.Epochs.Post(Lease.Attempt, epoch);
            }
            else if (report.Checkpoint is { } checkpoint)
            {
                checkpoints.Post(checkpoint);
            }
        }
    }

    private async Task<AttemptOutcome> JudgeAsync(Report last, DatasetCache.Handle dataset)
    {
        var failed = last.Failure is not null;
        if (failed || dataset.HasChanged)
        {
            // After an error, CUDA's state and whatever the trainer kept from the dataset are not to be trusted.
            await seat.VacateAsync();
        }

        return dataset.HasChanged || (failed && await dataset.IsDamagedAsync(shift.Stop.GraceOver))
            ? AttemptOutcome.WorkerFault(
                "The worker's copy of the dataset was damaged or replaced while in use."
            )
            : AttemptOutcome.Of(last);
    }

    private DatasetSource DatasetSource(CancellationToken cancellation) =>
        new(
            async () =>
                await Link.PersistAsync(
                    () => Link.Blobs.SizeAsync(Lease.Spec.Dataset, cancellation),
                    cancellation
                ) ?? 0,
            file =>
                Link.PersistAsync(
                    async () =>
                    {
                        file.SetLength(0);
                        await Link.Blobs.DownloadAsync(Lease.Spec.Dataset, file, cancellation);
                        return true;
                    },
                    cancellation
                )
        );

    // Training from the start gives the same numbers, only later.
    private async Task<ByteString> FetchCheckpointAsync(CancellationToken cancellation)
    {
        try
        {
            return Lease.Checkpoint.Length == 0
                ? ByteString.Empty
                : UnsafeByteOperations.UnsafeWrap(
                    await Link.PersistAsync(
                        () => Link.Blobs.DownloadAsync(Lease.Checkpoint, cancellation),
                        cancellation
                    )
                );
        }
        catch (RpcException refusal) when (!Link.IsRejection(refusal))
        {
            shift.Log.CheckpointUnusable(Lease.Search, Lease.Trial, Lease.Attempt.Id, refusal.Status.Detail);
            return ByteString.Empty;
        }
    }
}
