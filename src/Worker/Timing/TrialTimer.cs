using EegSearch.Protos;
using EegSearch.Shared.Input;
using EegSearch.Worker.Devices;
using EegSearch.Worker.Trainers;

namespace EegSearch.Worker.Timing;

/// <summary>
/// Times the start of a trial as a worker would train it: in every slot at once, since slots slow each other
/// down.
/// </summary>
public sealed class TrialTimer : IAsyncDisposable
{
    // Long enough for the JIT to have optimised the training loop.
    private static readonly TimeSpan _minDuration = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan _maxDuration = TimeSpan.FromSeconds(30);

    private readonly TimeProvider _time;
    private readonly TrainerPool _trainers;

    private TrialTimer(WorkerOptions options, SlotLayout layout)
    {
        Layout = layout;
        _time = options.Time;
        _trainers = new TrainerPool(layout, options.ToTrainerLaunch(), _time);
    }

    public SlotLayout Layout { get; }

    public static async Task<TrialTimer> StartAsync(WorkerOptions options, CancellationToken cancellation) =>
        new(options.Validated(), await WorkerChecks.FindLayoutAsync(options, cancellation));

    /// <summary>How long the whole trial takes in one slot.</summary>
    /// <exception cref="ServiceException">The trial fails.</exception>
    public async Task<TrialTime> MeasureAsync(
        TrialSpec spec,
        string datasetPath,
        CancellationToken cancellation
    )
    {
        var job = new Job
        {
            Spec = spec,
            DatasetPath = datasetPath,
            CheckpointSeconds = double.MaxValue,
        };
        var trainers = await _trainers.GetOrStartAllAsync(cancellation);
        var times = await Task.WhenAll(trainers.Select(trainer => MeasureAsync(trainer, job, cancellation)));
        return new TrialTime(times.Average(time => time.Seconds), times.Any(time => time.AtLeast));
    }

    public ValueTask DisposeAsync() => _trainers.DisposeAsync();

    // A short trial is repeated until the minimum duration has passed, and only its last run is measured.
    private async Task<TrialTime> MeasureAsync(
        TrainerProcess trainer,
        Job job,
        CancellationToken cancellation
    )
    {
        var began = _time.GetTimestamp();
        using var timeout = new CancellationTokenSource(_maxDuration, _time);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
        while (true)
        {
            var started = _time.GetTimestamp();
            var marks = new List<(int Step, double Seconds)>();
            var last = await trainer.TrainAsync(
                job,
                Mark,
                TimeSpan.MaxValue,
                CancellationToken.None,
                stop.Token
            );
            cancellation.ThrowIfCancellationRequested();
            if (last.Failure is { } failure)
            {
                throw new ServiceException($"A trial failed while it was being timed. {failure.Error}");
            }

            var seconds = _time.GetElapsedTime(started).TotalSeconds;
            if (last.Finished is null || _time.GetElapsedTime(began) >= _minDuration)
            {
                return last.Finished?.Result.DivergedAt == 0
                    ? new TrialTime(seconds)
                    : TrialTime.From(marks, job.Spec.Stops[^1], seconds);
            }

            void Mark(Report report)
            {
                if (report.Epoch is { } epoch)
                {
                    marks.Add((epoch.Epoch, _time.GetElapsedTime(started).TotalSeconds));
                    if (marks.Count > 1 && _time.GetElapsedTime(began) >= _minDuration)
                    {
                        stop.Cancel();
                    }
                }
            }
        }
    }
}
