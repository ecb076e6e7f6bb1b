using System.Threading.Channels;
using EegSearch.Protos;
using EegSearch.Worker.Telemetry;
using EegSearch.Worker.Trainers;
using Grpc.Core;

namespace EegSearch.Worker.Slots;

/// <summary>Uploads an attempt's checkpoints while it trains on. When they come faster than they go, the newest wins.</summary>
internal sealed class CheckpointSender(HeldLease held, Shift shift) : IDisposable
{
    private static readonly TimeSpan _timeout = TimeSpan.FromSeconds(30);

    private readonly CancellationTokenSource _unwanted = CancellationTokenSource.CreateLinkedTokenSource(
        held.Lost,
        shift.Stop.TimeUp
    );
    private readonly Channel<Checkpoint> _newest = Channel.CreateBounded<Checkpoint>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest }
    );

    private Task? _sending;

    public void Post(Checkpoint checkpoint)
    {
        _newest.Writer.TryWrite(checkpoint);
        _sending ??= Task.Run(SendAllAsync);
    }

    public async Task EndAsync(bool stillNeeded)
    {
        _newest.Writer.Complete();
        if (!stillNeeded)
        {
            await _unwanted.CancelAsync();
        }

        await (_sending ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose() => _unwanted.Dispose();

    private async Task SendAllAsync()
    {
        var lease = held.Lease;
        await foreach (var checkpoint in _newest.Reader.ReadAllAsync(_unwanted.Token))
        {
            try
            {
                if ((await shift.Link.PersistAsync(() => SendAsync(checkpoint), _unwanted.Token)).Accepted)
                {
                    shift.Log.CheckpointSaved(lease.Search, lease.Trial, lease.Attempt.Id, checkpoint.Epoch);
                }
                else
                {
                    held.Lose();
                }
            }
            catch (RpcException refusal)
            {
                shift.Log.CheckpointRefused(
                    lease.Search,
                    lease.Trial,
                    lease.Attempt.Id,
                    refusal.Status.Detail
                );
            }
        }
    }

    private async Task<Receipt> SendAsync(Checkpoint checkpoint)
    {
        var blob = await shift.Link.Blobs.UploadAsync(checkpoint.Data.Memory, _unwanted.Token);
        return await shift.Link.Workers.SaveCheckpointAsync(
            new SaveCheckpointRequest
            {
                Attempt = held.Lease.Attempt,
                Blob = blob,
                Epoch = checkpoint.Epoch,
            },
            deadline: DateTime.UtcNow + _timeout,
            cancellationToken: _unwanted.Token
        );
    }
}
