using EegSearch.Protos;
using EegSearch.Training;
using Google.Protobuf;

namespace EegSearch.Worker.Trainers;

/// <summary>
/// Reports one job's progress to the worker, and passes the worker's requests to the training loop.
/// </summary>
internal sealed class JobObserver(Job job, Action<Report> send, TimeProvider time) : ITrialObserver
{
    private static readonly TimeSpan _heartbeatInterval = TimeSpan.FromMilliseconds(250);

    private long _lastHeartbeat = time.GetTimestamp();
    private long _lastCheckpoint = time.GetTimestamp();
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

        if (time.GetElapsedTime(_lastHeartbeat) >= _heartbeatInterval)
        {
            SendHeartbeat();
        }
    }

    public NextStep EpochEnded(EpochMetrics metrics)
    {
        Advanced();
        var next = StepAfter(metrics.Epoch);
        send(new Report { Epoch = metrics });

        // Epoch reports are buffered until the next heartbeat. The first epoch is flushed at once, to show
        // that the trial is training.
        if (!_anyEpoch)
        {
            _anyEpoch = true;
            SendHeartbeat();
        }

        return next;
    }

    public void Checkpointed(int epoch, byte[] checkpoint)
    {
        var data = UnsafeByteOperations.UnsafeWrap(checkpoint);
        send(
            new Report
            {
                Checkpoint = new Checkpoint { Epoch = epoch, Data = data },
            }
        );
        _lastCheckpoint = time.GetTimestamp();
    }

    private NextStep StepAfter(int epoch)
    {
        // A checkpoint after the last epoch is pointless, because the result follows at once.
        if (epoch >= job.Spec.Stops[^1])
        {
            return NextStep.Continue;
        }

        var due = time.GetElapsedTime(_lastCheckpoint).TotalSeconds >= job.CheckpointSeconds;
        return _suspended ? NextStep.CheckpointAndStop
            : due ? NextStep.Checkpoint
            : NextStep.Continue;
    }

    private void SendHeartbeat()
    {
        _lastHeartbeat = time.GetTimestamp();
        send(new Report { Alive = true });
    }
}
