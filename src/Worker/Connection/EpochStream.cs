using System.Threading.Channels;
using EegSearch.Protos;
using Grpc.Core;

namespace EegSearch.Worker.Connection;

/// <summary>
/// Sends all slots' epochs on one stream. Training never waits for it: a result brings along whatever was lost.
/// </summary>
internal sealed class EpochStream(CoordinatorLink link)
{
    private const int MaxWaiting = 4096;

    private static readonly TimeSpan _pauseAfterFailure = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan _pauseBetweenPackets = TimeSpan.FromMilliseconds(500);
    private static readonly WriteOptions _moreToCome = new(WriteFlags.BufferHint);

    private readonly Channel<EpochReport> _waiting = Channel.CreateBounded<EpochReport>(
        new BoundedChannelOptions(MaxWaiting)
        {
            FullMode = BoundedChannelFullMode.DropOldest,
            SingleReader = true,
        }
    );

    public void Post(Attempt attempt, EpochMetrics metrics) =>
        _waiting.Writer.TryWrite(new EpochReport { Attempt = attempt, Metrics = metrics });

    public async Task RunAsync(CancellationToken ending)
    {
        while (await _waiting.Reader.WaitToReadAsync(ending))
        {
            try
            {
                using var call = link.Workers.ReportEpochs(cancellationToken: ending);
                while (await _waiting.Reader.WaitToReadAsync(ending))
                {
                    while (_waiting.Reader.TryRead(out var report))
                    {
                        call.RequestStream.WriteOptions = _waiting.Reader.TryPeek(out _) ? _moreToCome : null;
                        await call.RequestStream.WriteAsync(report, ending);
                    }

                    // A small network ends hundreds of epochs a second, and a packet for each would slow its training.
                    await Task.Delay(_pauseBetweenPackets, ending);
                }
            }
            catch (Exception broken) when (broken is RpcException or InvalidOperationException or IOException)
            {
                await Task.Delay(_pauseAfterFailure, ending);
            }
        }
    }
}
