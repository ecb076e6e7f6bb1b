using EegSearch.Protos;
using EegSearch.Shared;
using EegSearch.Worker.Devices;
using EegSearch.Worker.Telemetry;
using EegSearch.Worker.Trainers;
using Grpc.Core;

namespace EegSearch.Worker.Slots;

/// <summary>Claims and trains one trial after another, until the worker stops.</summary>
internal sealed class Slot(int number, TrainerSeat seat, Device device, Shift shift)
{
    private static readonly TimeSpan _longWait = TimeSpan.FromSeconds(25);
    private static readonly TimeSpan _shortWait = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan _claimMargin = TimeSpan.FromSeconds(20);

    private Task _delivery = Task.CompletedTask;

    public async Task RunAsync()
    {
        var stopping = shift.Stop.Asked;
        try
        {
            while (true)
            {
                await device.Gate.Open.WaitAsync(stopping);

                // A slot that cannot train must not take a trial from one that can.
                await seat.TakeAsync(stopping);
                if (await ClaimAsync(stopping) is { } lease)
                {
                    await ServeAsync(lease);
                }
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // The way out of the loop.
        }
        catch (Exception failure)
        {
            shift.Stop.Fail(failure);
        }

        await _delivery;
    }

    private async Task ServeAsync(Lease lease)
    {
        var held = new HeldLease(lease, shift);
        var outcome = await new AttemptRun(held, seat, device, shift).RunAsync();

        // The next trial trains while this one's result travels. Only one is held, so an outage piles up nothing.
        var earlier = _delivery;
        _delivery = new Delivery(held, shift).SendAsync(outcome);
        await earlier;
    }

    private async Task<Lease?> ClaimAsync(CancellationToken stopping)
    {
        var request = new ClaimRequest
        {
            Worker = $"{shift.Options.Name}/slot-{number}",
            NumericsVersion = Numerics.Version,
            CachedDatasets = { shift.Cache.Hashes },
            Search = shift.OnlySearch ?? string.Empty,
        };
        var waited = false;
        try
        {
            var answer = await shift.Link.CallAsync(
                (workers, call) =>
                {
                    // An answer at once tells the readiness probe that the coordinator is there.
                    waited = shift.Link.InTouch;
                    request.WaitSeconds = waited
                        ? (shift.Options.ExitWhenIdle ? _shortWait : _longWait).TotalSeconds
                        : 0;
                    return workers.ClaimAsync(request, call);
                },
                _longWait + _claimMargin,
                stopping
            );
            if (answer.Idle && waited && shift.Options.ExitWhenIdle && shift.Metrics.BusySlots == 0)
            {
                shift.Stop.Ask();
            }

            return answer.Lease;
        }
        catch (RpcException failure) when (shift.Link.IsRejection(failure))
        {
            throw shift.Link.Connection.Explain(failure);
        }
        catch (RpcException failure)
        {
            shift.Log.CallFailed(failure.Status.Detail);
            await Task.Delay(_shortWait, stopping);
            return null;
        }
    }
}
