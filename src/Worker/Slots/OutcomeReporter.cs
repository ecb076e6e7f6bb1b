using EegSearch.Client;
using EegSearch.Protos;
using EegSearch.Worker.Telemetry;
using EegSearch.Worker.Trainers;
using Google.Protobuf;
using Grpc.Core;
using static EegSearch.Protos.AbandonRequest.Types;

namespace EegSearch.Worker.Slots;

/// <summary>
/// Tells the coordinator how an attempt ended, retrying until the coordinator accepts or refuses the outcome,
/// and then stops renewing the lease.
/// </summary>
internal sealed class OutcomeReporter(HeldLease held, WorkerSession session)
{
    private const int MaxErrorLength = 2000;

    private static readonly TimeSpan _timeout = TimeSpan.FromMinutes(2);

    private Lease Lease => held.Lease;

    private CancellationToken DeadlineExpired => session.Shutdown.DeadlineExpired;

    public async Task SendAsync(AttemptOutcome outcome)
    {
        await using var lease = held;
        try
        {
            var kind =
                held.Lost.IsCancellationRequested ? AttemptOutcomeKind.Stale
                : outcome.Finished is { } finished ? await CompleteAsync(finished)
                : await AbandonAsync(outcome);
            if (kind == AttemptOutcomeKind.Stale)
            {
                session.Log.AttemptStale(Lease.Search, Lease.Trial, Lease.Attempt.Id);
            }

            session.Metrics.AttemptEnded(kind);
        }
        catch (RpcException failure) when (session.Client.IsRejection(failure))
        {
            session.FailOnRejection(failure);
        }
        catch (Exception unsent) when (unsent is OperationCanceledException or RpcException)
        {
            session.Log.AttemptUndelivered(Lease.Search, Lease.Trial, Lease.Attempt.Id);
        }
    }

    private async Task<AttemptOutcomeKind> CompleteAsync(Finished finished)
    {
        try
        {
            var receipt = await session.Client.RetryAsync(() => SendResultAsync(finished), DeadlineExpired);
            if (!receipt.Accepted)
            {
                return AttemptOutcomeKind.Stale;
            }

            var seconds = Math.Round(held.Age.TotalSeconds, 3);
            session.Log.AttemptFinished(
                Lease.Search,
                Lease.Trial,
                Lease.Attempt.Id,
                finished.Result.Curve.Count,
                seconds
            );
            return AttemptOutcomeKind.Finished;
        }
        catch (RpcException failure) when (!session.Client.IsRejection(failure))
        {
            return await AbandonAsync(
                AttemptOutcome.Failed($"The coordinator did not take the result. {failure.Status.Detail}")
            );
        }
    }

    // Every retry uploads the blobs again, because the coordinator may have deleted them during a long
    // outage.
    private async Task<Receipt> SendResultAsync(Finished finished)
    {
        var request = new CompleteRequest
        {
            Attempt = Lease.Attempt,
            Result = finished.Result,
            Model = await UploadAsync(finished.Model),
            Checkpoint = await UploadAsync(finished.Checkpoint),
        };
        return await session.Client.Workers.CompleteAsync(request, Deadline.After(_timeout, DeadlineExpired));
    }

    private async Task<string> UploadAsync(ByteString blob) =>
        blob.IsEmpty ? string.Empty : await session.Client.Blobs.UploadAsync(blob.Memory, DeadlineExpired);

    private async Task<AttemptOutcomeKind> AbandonAsync(AttemptOutcome outcome)
    {
        var request = new AbandonRequest
        {
            Attempt = Lease.Attempt,
            Reason = outcome.Reason,
            Error = outcome.Error[..Math.Min(outcome.Error.Length, MaxErrorLength)],
        };
        if (outcome.Reason != Reason.Released)
        {
            session.Log.AttemptFailed(Lease.Search, Lease.Trial, Lease.Attempt.Id, request.Error);
        }

        await session.Client.CallAsync(
            (workers, call) => workers.AbandonAsync(request, call),
            _timeout,
            DeadlineExpired
        );
        if (outcome.Reason == Reason.Released)
        {
            session.Log.AttemptReleased(Lease.Search, Lease.Trial, Lease.Attempt.Id);
        }

        return outcome.Reason switch
        {
            Reason.Released => AttemptOutcomeKind.Released,
            Reason.OutOfMemory => AttemptOutcomeKind.OutOfMemory,
            Reason.WorkerFault => AttemptOutcomeKind.WorkerFault,
            _ => AttemptOutcomeKind.Failed,
        };
    }
}
