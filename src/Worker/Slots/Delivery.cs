using EegSearch.Protos;
using EegSearch.Worker.Telemetry;
using EegSearch.Worker.Trainers;
using Google.Protobuf;
using Grpc.Core;
using static EegSearch.Protos.AbandonRequest.Types;

namespace EegSearch.Worker.Slots;

/// <summary>
/// Tells the coordinator how an attempt ended, again and again until it accepts or refuses, and lets the lease go.
/// </summary>
internal sealed class Delivery(HeldLease held, Shift shift)
{
    private const int MaxErrorLength = 2000;

    private static readonly TimeSpan _timeout = TimeSpan.FromMinutes(2);

    private Lease Lease => held.Lease;

    private CancellationToken TimeUp => shift.Stop.TimeUp;

    public async Task SendAsync(AttemptOutcome outcome)
    {
        await using var lease = held;
        try
        {
            var ending =
                held.Lost.IsCancellationRequested ? Ending.Stale
                : outcome.Finished is { } finished ? await CompleteAsync(finished)
                : await AbandonAsync(outcome);
            if (ending == Ending.Stale)
            {
                shift.Log.AttemptStale(Lease.Search, Lease.Trial, Lease.Attempt.Id);
            }

            shift.Metrics.AttemptEnded(ending);
        }
        catch (RpcException refusal) when (shift.Link.IsRejection(refusal))
        {
            shift.Stop.Fail(shift.Link.Connection.Explain(refusal));
        }
        catch (Exception unsent) when (unsent is OperationCanceledException or RpcException)
        {
            shift.Log.AttemptUndelivered(Lease.Search, Lease.Trial, Lease.Attempt.Id);
        }
    }

    private async Task<Ending> CompleteAsync(Finished finished)
    {
        try
        {
            // The blobs are offered anew on each try, as a long outage may have seen them collected.
            var receipt = await shift.Link.PersistAsync(
                async () =>
                    await shift.Link.Workers.CompleteAsync(
                        new CompleteRequest
                        {
                            Attempt = Lease.Attempt,
                            Result = finished.Result,
                            Model = await UploadAsync(finished.Model),
                            Checkpoint = await UploadAsync(finished.Checkpoint),
                        },
                        deadline: DateTime.UtcNow + _timeout,
                        cancellationToken: TimeUp
                    ),
                TimeUp
            );
            if (!receipt.Accepted)
            {
                return Ending.Stale;
            }

            var seconds = Math.Round(held.Age.TotalSeconds, 3);
            shift.Log.AttemptFinished(
                Lease.Search,
                Lease.Trial,
                Lease.Attempt.Id,
                finished.Result.Curve.Count,
                seconds
            );
            return Ending.Finished;
        }
        catch (RpcException refusal) when (!shift.Link.IsRejection(refusal))
        {
            return await AbandonAsync(
                AttemptOutcome.Failed($"The coordinator did not take the result. {refusal.Status.Detail}")
            );
        }
    }

    private async Task<string> UploadAsync(ByteString blob) =>
        blob.IsEmpty ? string.Empty : await shift.Link.Blobs.UploadAsync(blob.Memory, TimeUp);

    private async Task<Ending> AbandonAsync(AttemptOutcome outcome)
    {
        var request = new AbandonRequest
        {
            Attempt = Lease.Attempt,
            Reason = outcome.Reason,
            Error = outcome.Error[..Math.Min(outcome.Error.Length, MaxErrorLength)],
        };
        if (outcome.Reason != Reason.Released)
        {
            shift.Log.AttemptFailed(Lease.Search, Lease.Trial, Lease.Attempt.Id, request.Error);
        }

        await shift.Link.CallAsync((workers, call) => workers.AbandonAsync(request, call), _timeout, TimeUp);
        if (outcome.Reason == Reason.Released)
        {
            shift.Log.AttemptReleased(Lease.Search, Lease.Trial, Lease.Attempt.Id);
        }

        return outcome.Reason switch
        {
            Reason.Released => Ending.Released,
            Reason.OutOfMemory => Ending.OutOfMemory,
            Reason.WorkerFault => Ending.WorkerFault,
            _ => Ending.Failed,
        };
    }
}
