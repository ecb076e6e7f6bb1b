using System.Diagnostics;
using EegSearch.Protos;
using EegSearch.Training;
using Google.Protobuf;

namespace EegSearch.Worker.Trainers;

/// <summary>Stands between the training loop and the worker for one job.</summary>
internal sealed class JobObserver(Job job, Action<Report> send) : ITrialObserver
{
    private static readonly TimeSpan _signOfLifeInterval = TimeSpan.FromMilliseconds(250);

    private long _lastSign = Stopwatch.GetTimestamp();
    private long _lastCheckpoint = Stopwatch.GetTimestamp();
    private bool _anyEpoch;
    private volatile bool _suspended;
    private volatile bool _cancelled;

    public Job Job => job;

    public void Suspend() => _suspended = true;

    public void Cancel() => _cancelled = true;

    public void Advanced()
    {
        if (_cancelled)
        {
            throw new OperationCanceledException();
        }

        if (Stopwatch.GetElapsedTime(_lastSign) >= _signOfLifeInterval)
        {
            ShowLife();
        }
    }

    public NextStep EpochEnded(EpochMetrics metrics)
    {
        Advanced();
        var next = StepAfter(metrics.Epoch);
        send(new Report { Epoch = metrics });

        // Later epochs wait for a sign of life to take them along. The first goes at once, to show that the trial trains.
        if (!_anyEpoch)
        {
            _anyEpoch = true;
            ShowLife();
        }

        return next;
    }

    public void Checkpointed(int epoch, byte[] checkpoint)
    {
        send(
            new Report
            {
                Checkpoint = new Checkpoint
                {
                    Epoch = epoch,
                    Data = UnsafeByteOperations.UnsafeWrap(checkpoint),
                },
            }
        );
        _lastCheckpoint = Stopwatch.GetTimestamp();
    }

    private NextStep StepAfter(int epoch)
    {
        // After the last epoch the result is as near as a checkpoint.
        if (epoch >= job.Spec.Stops[^1])
        {
            return NextStep.Continue;
        }

        var due = Stopwatch.GetElapsedTime(_lastCheckpoint).TotalSeconds >= job.CheckpointSeconds;
        return _suspended ? NextStep.CheckpointAndStop
            : due ? NextStep.Checkpoint
            : NextStep.Continue;
    }

    private void ShowLife()
    {
        _lastSign = Stopwatch.GetTimestamp();
        send(new Report { Alive = true });
    }
}
