using System.Threading.Channels;
using EegSearch.Client;
using EegSearch.Protos;
using EegSearch.Worker.Telemetry;
using EegSearch.Worker.Trainers;
using Grpc.Core;

namespace EegSearch.Worker.Slots;

/// <summary>
/// Uploads an attempt's checkpoints while training continues. If checkpoints are made faster than they
/// upload, only the newest is sent.
/// </summary>
internal sealed class CheckpointSender(HeldLease held, WorkerSession session, Action preempted) : IDisposable
{
    private static readonly TimeSpan _timeout = TimeSpan.FromSeconds(30);

    private readonly CancellationTokenSource _cancellation = CancellationTokenSource.CreateLinkedTokenSource(
        held.Lost,
        session.Shutdown.DeadlineExpired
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
            await _cancellation.CancelAsync();
        }

        await (_sending ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose() => _cancellation.Dispose();

    private async Task SendAllAsync()
    {
        var lease = held.Lease;
        await foreach (var checkpoint in _newest.Reader.ReadAllAsync(_cancellation.Token))
        {
            try
            {
                var receipt = await session.Client.RetryAsync(
                    () => SendAsync(checkpoint),
                    _cancellation.Token
                );
                if (receipt.Accepted)
                {
                    session.Log.CheckpointSaved(
                        lease.Search,
                        lease.Trial,
                        lease.Attempt.Id,
                        checkpoint.Epoch
                    );
                    if (receipt.Preempted)
                    {
                        preempted();
                    }
                }
                else
                {
                    held.Lose();
                }
            }
            catch (RpcException failure)
            {
                session.Log.CheckpointRefused(
                    lease.Search,
                    lease.Trial,
                    lease.Attempt.Id,
                    failure.Status.Detail
                );
            }
        }
    }

    private async Task<Receipt> SendAsync(Checkpoint checkpoint)
    {
        var blob = await session.Client.Blobs.UploadAsync(checkpoint.Data.Memory, _cancellation.Token);
        var request = new SaveCheckpointRequest
        {
            Attempt = held.Lease.Attempt,
            Blob = blob,
            Epoch = checkpoint.Epoch,
            NextClaim = session.NewClaim(),
        };
        var options = Deadline.After(_timeout, _cancellation.Token);
        return await session.Client.Workers.SaveCheckpointAsync(request, options);
    }
}
