using System.Diagnostics;
using EegSearch.Protos;
using EegSearch.Shared.Input;
using EegSearch.Worker.Devices;
using EegSearch.Worker.Trainers;

namespace EegSearch.Worker.Timing;

/// <summary>
/// Times the start of a trial as a worker would train it: in every slot at once, since slots slow each other down.
/// </summary>
public sealed class TrialTimer : IAsyncDisposable
{
    // Long enough for the JIT to have optimised the training loop.
    private static readonly TimeSpan _enough = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan _longest = TimeSpan.FromSeconds(30);

    private readonly TrainerSeat[] _seats;

    private TrialTimer(WorkerOptions options, SlotLayout layout)
    {
        Layout = layout;
        _seats = [.. layout.Gpus.Select(gpu => new TrainerSeat(new TrainerLaunch(options, gpu)))];
    }

    public SlotLayout Layout { get; }

    public static async Task<TrialTimer> StartAsync(WorkerOptions options, CancellationToken cancellation) =>
        new(options, await SlotLayout.FindAsync(options, cancellation));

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
        var trainers = await Task.WhenAll(_seats.Select(seat => seat.TakeAsync(cancellation)));
        var times = await Task.WhenAll(trainers.Select(trainer => MeasureAsync(trainer, job, cancellation)));
        return new TrialTime(times.Average(time => time.Seconds), times.Any(time => time.AtLeast));
    }

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(_seats.Select(seat => seat.DisposeAsync().AsTask()));

    // A short trial is run again and again, and its last run counts.
    private static async Task<TrialTime> MeasureAsync(
        TrainerProcess trainer,
        Job job,
        CancellationToken cancellation
    )
    {
        var clock = Stopwatch.StartNew();
        using var cut = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        cut.CancelAfter(_longest);
        while (true)
        {
            var started = clock.Elapsed;
            var marks = new List<(int Step, double Seconds)>();
            var last = await trainer.TrainAsync(
                job,
                Mark,
                TimeSpan.MaxValue,
                CancellationToken.None,
                cut.Token
            );
            cancellation.ThrowIfCancellationRequested();
            if (last.Failure is { } failure)
            {
                throw new ServiceException($"A trial failed while it was being timed. {failure.Error}");
            }

            var seconds = (clock.Elapsed - started).TotalSeconds;
            if (last.Finished is null || clock.Elapsed >= _enough)
            {
                return last.Finished?.Result.DivergedAt == 0
                    ? new TrialTime(seconds)
                    : TrialTime.From(marks, job.Spec.Stops[^1], seconds);
            }

            void Mark(Report report)
            {
                if (report.Epoch is { } epoch)
                {
                    marks.Add((epoch.Epoch, (clock.Elapsed - started).TotalSeconds));
                    if (marks.Count > 1 && clock.Elapsed >= _enough)
                    {
                        cut.Cancel();
                    }
                }
            }
        }
    }
}
