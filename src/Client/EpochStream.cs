using System.Threading.Channels;
using EegSearch.Protos;
using Grpc.Core;

namespace EegSearch.Client;

/// <summary>
/// Sends the epoch metrics of all slots on one stream. Training never waits for the stream, and lost messages
/// do no harm because a trial's result holds its whole curve.
/// </summary>
internal sealed class EpochStream(WorkerClient client, TimeProvider time)
{
    private const int MaxQueuedReports = 4096;

    private static readonly TimeSpan _pauseAfterFailure = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan _pauseBetweenPackets = TimeSpan.FromMilliseconds(500);
    private static readonly WriteOptions _buffered = new(WriteFlags.BufferHint);

    private readonly Channel<EpochReport> _queue = Channel.CreateBounded<EpochReport>(
        new BoundedChannelOptions(MaxQueuedReports)
        {
            FullMode = BoundedChannelFullMode.DropOldest,
            SingleReader = true,
        }
    );

    public void Post(Attempt attempt, EpochMetrics metrics) =>
        _queue.Writer.TryWrite(new EpochReport { Attempt = attempt, Metrics = metrics });

    public async Task RunAsync(CancellationToken cancellation)
    {
        while (await _queue.Reader.WaitToReadAsync(cancellation))
        {
            try
            {
                using var call = client.Workers.ReportEpochs(cancellationToken: cancellation);
                while (await _queue.Reader.WaitToReadAsync(cancellation))
                {
                    while (_queue.Reader.TryRead(out var report))
                    {
                        call.RequestStream.WriteOptions = _queue.Reader.TryPeek(out _) ? _buffered : null;
                        await call.RequestStream.WriteAsync(report, cancellation);
                    }

                    // A small network ends hundreds of epochs a second, and a packet for each would slow its
                    // training.
                    await Task.Delay(_pauseBetweenPackets, time, cancellation);
                }
            }
            catch (Exception broken) when (broken is RpcException or InvalidOperationException or IOException)
            {
                await Task.Delay(_pauseAfterFailure, time, cancellation);
            }
        }
    }
}
