using EegSearch.Coordinator.Access;
using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Store.Providers;
using EegSearch.Coordinator.Telemetry;
using EegSearch.Protos;
using EegSearch.Shared;
using EegSearch.Shared.Input;
using EegSearch.Shared.Pipelines;
using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace EegSearch.Coordinator.Api;

[Allows(Role.Worker)]
internal sealed class WorkersService(
    TrialQueue queue,
    BlobAccess access,
    StepCatalog steps,
    FailureStore failures,
    FailureNotifier notifier,
    SchedulerEvents events,
    IOptions<CoordinatorOptions> options,
    CoordinatorMetrics metrics,
    TimeProvider time,
    IHostApplicationLifetime lifetime
) : Workers.WorkersBase
{
    private const double MaxWaitSeconds = 30;
    private const int MaxWorkerNameLength = 200;
    private const int MaxCachedDatasets = 64;

    public override async Task<ClaimResponse> Claim(ClaimRequest request, ServerCallContext context)
    {
        if (request.NumericsVersion != Numerics.Version)
        {
            throw new RpcException(
                new Status(
                    StatusCode.FailedPrecondition,
                    $"This worker has numerics version {request.NumericsVersion} and the coordinator has {Numerics.Version}, "
                        + $"so their numbers would differ. Run the coordinator's release, {Release.Version}, on the worker."
                )
            );
        }

        var claimant = ClaimantOf(request, context);
        var waitSeconds = request.WaitSeconds > 0 ? Math.Min(request.WaitSeconds, MaxWaitSeconds) : 0;
        using var timeout = new CancellationTokenSource(TimeSpan.FromSeconds(waitSeconds), time);
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(
            timeout.Token,
            context.CancellationToken,
            lifetime.ApplicationStopping
        );
        do
        {
            if (await queue.ClaimAsync(claimant) is { } lease)
            {
                return await HandOverAsync(lease, context);
            }

            await events
                .TrialQueued.WaitAsync(waiting.Token)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        } while (!waiting.IsCancellationRequested);

        lifetime.ApplicationStopping.ThrowIfCancellationRequested();
        var anyServing = await queue.AnyServingAsync(claimant.OnlySearch, context.CancellationToken);
        return new ClaimResponse { Idle = !anyServing };
    }

    // A worker soon gives up on an answer, but a slow database must still renew its lease.
    public override async Task<Receipt> Heartbeat(Attempt request, ServerCallContext context) =>
        new() { Accepted = await queue.RenewAsync(request, options.Value.Lease, CancellationToken.None) };

    public override async Task<Receipt> ReportEpochs(
        IAsyncStreamReader<EpochReport> requestStream,
        ServerCallContext context
    )
    {
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(
            context.CancellationToken,
            lifetime.ApplicationStopping
        );
        var recorder = new EpochRecorder(queue, metrics, time);
        var accepted = await recorder.RecordAsync(requestStream.ReadAllAsync(stopping.Token), stopping.Token);
        return new Receipt { Accepted = accepted };
    }

    public override async Task<Receipt> SaveCheckpoint(
        SaveCheckpointRequest request,
        ServerCallContext context
    )
    {
        Require(request.Attempt);
        if (request.Blob.Length == 0)
        {
            throw new InputException("The request names no blob.");
        }

        var cancellation = context.CancellationToken;
        await access.RequireAsync(Caller.Of(context), [request.Blob], cancellation);
        var accepted = await queue.SaveCheckpointAsync(request, cancellation);
        return new Receipt
        {
            Accepted = accepted,
            Preempted =
                accepted
                && request.NextClaim is { } next
                && await queue.IsOutrankedAsync(request.Attempt, ClaimantOf(next, context), cancellation),
        };
    }

    public override async Task<Receipt> Complete(CompleteRequest request, ServerCallContext context)
    {
        Require(request.Attempt);
        request.Result ??= new TrialResult();
        await access.RequireAsync(
            Caller.Of(context),
            [request.Model, request.Checkpoint],
            context.CancellationToken
        );
        try
        {
            var accepted = await queue.CompleteAsync(request);
            if (accepted)
            {
                metrics.AttemptFinished();
                events.TrialEnded.Set();
            }

            return new Receipt { Accepted = accepted };
        }
        catch (InputException invalid)
        {
            await EndAsync(request.Attempt, AttemptEndReason.Failed, invalid.Message);
            return new Receipt { Accepted = false };
        }
    }

    public override async Task<Receipt> Abandon(AbandonRequest request, ServerCallContext context)
    {
        Require(request.Attempt);
        var reason = request.Reason switch
        {
            AbandonRequest.Types.Reason.Released => AttemptEndReason.Released,
            AbandonRequest.Types.Reason.OutOfMemory => AttemptEndReason.OutOfMemory,
            AbandonRequest.Types.Reason.WorkerFault => AttemptEndReason.Lost,
            _ => AttemptEndReason.Failed,
        };
        return new Receipt { Accepted = await EndAsync(request.Attempt, reason, request.Error) };
    }

    private static void Require(Attempt? attempt) =>
        _ = attempt ?? throw new InputException("The request names no attempt.");

    private Claimant ClaimantOf(ClaimRequest request, ServerCallContext context) =>
        new(
            request.Worker[..Math.Min(request.Worker.Length, MaxWorkerNameLength)],
            string.Join(
                ' ',
                request.Capabilities.Count > 0
                    ? request.Capabilities
                    : Capabilities.OfFirstRelease.AsEnumerable()
            ),
            [.. request.CachedDatasets.Take(MaxCachedDatasets)],
            request.Search.Length > 0 ? request.Search : null,
            options.Value.Lease,
            SearchPlan.VersionWith(steps)
        )
        {
            Holder = Caller.Of(context).Name,
        };

    // If the caller hung up during its claim, the trial is released at once and not when the lease expires.
    private async Task<ClaimResponse> HandOverAsync(Lease lease, ServerCallContext context)
    {
        events.TrialQueued.Set();
        if (!context.CancellationToken.IsCancellationRequested)
        {
            return new ClaimResponse { Lease = lease };
        }

        await EndAsync(lease.Attempt, AttemptEndReason.Released, string.Empty);
        return new ClaimResponse();
    }

    // This is never cancelled: the caller may already have hung up, and its trial must still be queued again.
    private async Task<bool> EndAsync(Attempt attempt, AttemptEndReason reason, string error)
    {
        if (await failures.EndAsync(attempt, reason, error, CancellationToken.None) is not { } failure)
        {
            return false;
        }

        notifier.Notify(failure);
        return true;
    }
}
