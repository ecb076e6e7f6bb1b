using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Worker.Cache;
using EegSearch.Worker.Connection;
using EegSearch.Worker.Devices;
using EegSearch.Worker.Slots;
using EegSearch.Worker.Telemetry;
using EegSearch.Worker.Trainers;
using Microsoft.Extensions.Logging;

namespace EegSearch.Worker;

/// <summary>
/// A worker: one trainer process for each slot, fed with trials from a coordinator. It never loads libtorch itself.
/// </summary>
public sealed class WorkerHost : IAsyncDisposable
{
    private static readonly TimeSpan _longestIdleOutage = TimeSpan.FromMinutes(10);

    private readonly CancellationTokenSource _disposing = new();
    private readonly WorkerMetrics _metrics = new();
    private readonly WorkerOptions _options;
    private readonly DatasetCache _cache;
    private readonly ILogger _log;
    private TrainerSeat[] _seats = [];
    private StatusServer? _status;
    private Shift? _shift;

    private WorkerHost(WorkerOptions options)
    {
        _options = options;
        _log = options.Logging.CreateLogger("EegSearch.Worker");
        _cache = new DatasetCache(new CacheFolder(options.CacheFolder), options.CacheBytes, _log);
        Ready = Task.Run(PrepareAsync);
    }

    /// <summary>
    /// Completes once every trainer is up. A GPU that is not there fails it with an <see cref="InputException"/>.
    /// </summary>
    public Task<SlotLayout> Ready { get; }

    /// <summary>Such as "2 slots on the CPU", once <see cref="Ready"/>.</summary>
    public string Description => Ready.IsCompletedSuccessfully ? Ready.Result.ToString() : "starting";

    internal Uri? HttpAddress => _status?.Address;

    /// <summary>Returns at once, while the trainers start.</summary>
    public static WorkerHost Start(WorkerOptions options) => new(options);

    /// <summary>Saves a download: the file is used where it lies, and must stay there while the worker runs.</summary>
    public void AddDataset(DatasetFile file) => _cache.Borrow(file.Hash, file.Path);

    /// <summary>Trains until told to stop, or until idle if the options say so, and then hands back what is unfinished.</summary>
    /// <exception cref="ServiceException">The coordinator rejects this worker, the disk is full, or no
    /// trainer starts.</exception>
    public Task RunAsync(ServerConnection connection, CancellationToken stopping) =>
        RunAsync(connection, null, stopping);

    /// <summary>The same, with the trials of one search only.</summary>
    public async Task RunAsync(ServerConnection connection, string? onlySearch, CancellationToken stopping)
    {
        await ((Task)Ready.WaitAsync(stopping)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (stopping.IsCancellationRequested)
        {
            return;
        }

        var layout = await Ready;
        _log.Serving(_options.Name, connection.Address, layout);
        using var stop = new StopSignals(_options.StopGrace, stopping);
        using var announcement = stop.Asked.Register(() => _log.Stopping(_metrics.BusySlots));
        using var ended = new CancellationTokenSource();
        var link = new CoordinatorLink(connection, _log);
        var shift = _shift = new Shift(
            _options,
            onlySearch,
            link,
            new EpochStream(link),
            _cache,
            stop,
            _metrics,
            _log
        );
        var background = Task.WhenAll(
            shift.Epochs.RunAsync(ended.Token),
            LeaveIfForsakenAsync(shift, ended.Token)
        );

        var devices = _seats
            .Zip(layout.Gpus)
            .GroupBy(slot => slot.Second ?? -1, slot => slot.First)
            .ToDictionary(seats => seats.Key, seats => new Device([.. seats]));
        await Task.WhenAll(
            _seats.Select(
                (seat, number) =>
                    Task.Run(
                        new Slot(number, seat, devices[layout.Gpus[number] ?? -1], shift).RunAsync,
                        CancellationToken.None
                    )
            )
        );

        _shift = null;
        await ended.CancelAsync();
        await background.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        stop.ThrowIfFailed();
    }

    public async ValueTask DisposeAsync()
    {
        await _disposing.CancelAsync();
        await ((Task)Ready).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(_seats.Select(seat => seat.DisposeAsync().AsTask()));
        if (_status is not null)
        {
            await _status.DisposeAsync();
        }

        _metrics.Dispose();
    }

    // A batch job must not sit on its allocation for days, waiting for a coordinator that has been shut down.
    private static async Task LeaveIfForsakenAsync(Shift shift, CancellationToken ended)
    {
        while (shift.Options.ExitWhenIdle)
        {
            await Task.Delay(_longestIdleOutage / 20, ended);
            if (shift.Link.Outage > _longestIdleOutage && shift.Metrics.BusySlots == 0)
            {
                shift.Stop.Fail(
                    new ServiceException(
                        $"{shift.Link.Connection.Address} has not answered for {_longestIdleOutage.TotalMinutes} minutes."
                    )
                );
            }
        }
    }

    private async Task<SlotLayout> PrepareAsync()
    {
        if (_options.Http is { } endpoint)
        {
            var meter = _metrics.Publish(
                slots: () => _seats.Length,
                trainerBytes: () => _seats.Sum(seat => seat.MemoryBytes),
                cacheBytes: () => _cache.Bytes,
                inTouch: () => _shift?.Link.InTouch ?? false
            );
            _status = await StatusServer.StartAsync(endpoint, meter, WhyNotReady);
            _log.Listening(_status.Address);
        }

        var layout = await SlotLayout.FindAsync(_options, _disposing.Token);
        if (layout.Warning is { } warning)
        {
            _log.LayoutWarning(warning);
        }

        _seats =
        [
            .. layout.Gpus.Select(gpu => new TrainerSeat(
                new TrainerLaunch(_options, gpu),
                _metrics.TrainerStarted
            )),
        ];
        await Task.WhenAll(_seats.Select(seat => seat.TakeAsync(_disposing.Token)));
        return layout;
    }

    private string? WhyNotReady() =>
        _shift switch
        {
            null => "not serving",
            { Stop.IsAsked: true } => "stopping",
            { Link.InTouch: false } => "the coordinator does not answer",
            _ => null,
        };
}
