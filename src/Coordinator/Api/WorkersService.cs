using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Store.Providers;
using EegSearch.Coordinator.Telemetry;
using EegSearch.Protos;
using EegSearch.Shared;
using EegSearch.Shared.Input;
using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace EegSearch.Coordinator.Api;

internal sealed class WorkersService(
    TrialQueue queue,
    Setbacks setbacks,
    SetbackAnnouncer announcer,
    Signals signals,
    CoordinatorOptions options,
    CoordinatorMetrics metrics,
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

        var claimant = new Claimant(
            request.Worker[..Math.Min(request.Worker.Length, MaxWorkerNameLength)],
            [.. request.CachedDatasets.Take(MaxCachedDatasets)],
            request.Search.Length > 0 ? request.Search : null,
            options.Lease
        );
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(
            context.CancellationToken,
            lifetime.ApplicationStopping
        );
        patience.CancelAfter(
            TimeSpan.FromSeconds(request.WaitSeconds > 0 ? Math.Min(request.WaitSeconds, MaxWaitSeconds) : 0)
        );
        do
        {
            if (await queue.ClaimAsync(claimant) is { } lease)
            {
                return await HandOverAsync(lease, context);
            }

            await signals
                .TrialQueued.WaitAsync(patience.Token)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        } while (!patience.IsCancellationRequested);

        lifetime.ApplicationStopping.ThrowIfCancellationRequested();
        return new ClaimResponse { Idle = !await queue.AnyServingAsync(claimant.OnlySearch) };
    }

    public override async Task<Receipt> Heartbeat(Attempt request, ServerCallContext context) =>
        new() { Accepted = await queue.RenewAsync(request, options.Lease) };

    public override async Task<Receipt> ReportEpochs(
        IAsyncStreamReader<EpochReport> requestStream,
        ServerCallContext context
    )
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(
            context.CancellationToken,
            lifetime.ApplicationStopping
        );
        return new Receipt
        {
            Accepted = await new EpochRecorder(queue, metrics).RecordAsync(
                requestStream.ReadAllAsync(ending.Token)
            ),
        };
    }

    public override async Task<Receipt> SaveCheckpoint(
        SaveCheckpointRequest request,
        ServerCallContext context
    )
    {
        Require(request.Attempt);
        return request.Blob.Length > 0
            ? new Receipt { Accepted = await queue.SaveCheckpointAsync(request) }
            : throw new InputException("The request names no blob.");
    }

    public override async Task<Receipt> Complete(CompleteRequest request, ServerCallContext context)
    {
        Require(request.Attempt);
        request.Result ??= new TrialResult();
        try
        {
            var accepted = await queue.CompleteAsync(request);
            if (accepted)
            {
                metrics.AttemptFinished();
                signals.TrialEnded.Ring();
            }

            return new Receipt { Accepted = accepted };
        }
        catch (InputException unfit)
        {
            await EndAsync(request.Attempt, Ending.Failed, unfit.Message);
            return new Receipt { Accepted = false };
        }
    }

    public override async Task<Receipt> Abandon(AbandonRequest request, ServerCallContext context)
    {
        Require(request.Attempt);
        var ending = request.Reason switch
        {
            AbandonRequest.Types.Reason.Released => Ending.Released,
            AbandonRequest.Types.Reason.OutOfMemory => Ending.OutOfMemory,
            AbandonRequest.Types.Reason.WorkerFault => Ending.Lost,
            _ => Ending.Failed,
        };
        return new Receipt { Accepted = await EndAsync(request.Attempt, ending, request.Error) };
    }

    private static void Require(Attempt? attempt) =>
        _ = attempt ?? throw new InputException("The request names no attempt.");

    // A caller that hung up during its claim would otherwise hold the trial for a whole lease.
    private async Task<ClaimResponse> HandOverAsync(Lease lease, ServerCallContext context)
    {
        signals.TrialQueued.Ring();
        if (!context.CancellationToken.IsCancellationRequested)
        {
            return new ClaimResponse { Lease = lease };
        }

        await EndAsync(lease.Attempt, Ending.Released, string.Empty);
        return new ClaimResponse();
    }

    private async Task<bool> EndAsync(Attempt attempt, Ending ending, string error)
    {
        if (await setbacks.EndAsync(attempt, ending, error) is not { } setback)
        {
            return false;
        }

        announcer.Announce(setback);
        return true;
    }
}
