using EegSearch.Client;
using EegSearch.Protos;
using EegSearch.Worker.Trainers;
using Grpc.Core;

namespace EegSearch.Worker.Slots;

/// <summary>Claims and trains one trial after another, until the worker stops.</summary>
internal sealed class Slot(
    int number,
    TrainerSupervisor supervisor,
    SharedDevice device,
    WorkerSession session
)
{
    private static readonly TimeSpan _longWait = TimeSpan.FromSeconds(25);
    private static readonly TimeSpan _shortWait = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan _claimMargin = TimeSpan.FromSeconds(20);

    private Task _reporting = Task.CompletedTask;

    public async Task RunAsync()
    {
        var stopping = session.Shutdown.Requested;
        try
        {
            while (!device.IsWithdrawn)
            {
                await device.Gate.Open.WaitAsync(stopping);

                // The trainer starts before the claim, so that a slot that cannot train takes no trial from
                // other slots.
                if (await supervisor.WhyNotStartingAsync(stopping) is { } fault)
                {
                    device.Withdraw(fault);
                }
                else if (await ClaimAsync(stopping) is { } lease)
                {
                    await ServeAsync(lease);
                }
            }

            await supervisor.StopAsync();
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // The worker is shutting down.
        }
        catch (Exception failure)
        {
            session.Shutdown.Fail(failure);
        }

        await _reporting;
    }

    private async Task ServeAsync(Lease lease)
    {
        var held = new HeldLease(lease, session);
        var outcome = await new AttemptRunner(held, supervisor, device, session).RunAsync();

        // The next trial trains while this outcome is sent. The slot first waits for the previous outcome, so
        // that outcomes do not pile up during an outage.
        var earlier = _reporting;
        _reporting = new OutcomeReporter(held, session).SendAsync(outcome);
        await earlier;
    }

    private async Task<Lease?> ClaimAsync(CancellationToken stopping)
    {
        var request = session.NewClaim();
        request.Worker = $"{session.Options.WorkerName}/slot-{number}";
        request.CachedDatasets.Add(session.Cache.Hashes);
        var wait = session.Options.ExitWhenIdle ? _shortWait : _longWait;
        var waited = false;
        try
        {
            var answer = await session.Client.CallAsync(
                (workers, call) =>
                {
                    // Until the coordinator has answered, a claim does not wait for a trial, so that the
                    // readiness probe turns ready at once.
                    waited = session.Client.IsConnected;
                    request.WaitSeconds = waited ? wait.TotalSeconds : 0;
                    return workers.ClaimAsync(request, call);
                },
                _longWait + _claimMargin,
                stopping
            );
            if (answer.Idle && waited && session.Options.ExitWhenIdle && session.Metrics.BusySlots == 0)
            {
                session.Shutdown.Request();
            }

            return answer.Lease;
        }
        catch (RpcException failure) when (session.Client.IsRejection(failure))
        {
            throw session.Client.Connection.Explain(failure);
        }
        catch (RpcException failure)
        {
            session.Log.CallFailed(failure.Status.Detail);
            await Task.Delay(_shortWait, session.Time, stopping);
            return null;
        }
    }
}
