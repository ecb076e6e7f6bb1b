namespace EegSearch.Worker.Devices;

/// <summary>
/// An asynchronous reader-writer lock: slots share a device until one slot needs exclusive use.
/// </summary>
internal sealed class DeviceGate
{
    private readonly Lock _lock = new();
    private TaskCompletionSource? _reopened;
    private TaskCompletionSource? _emptied;
    private int _sharing;

    /// <summary>
    /// Completes when no slot has exclusive use of the device or is waiting for exclusive use.
    /// </summary>
    public Task Open => _reopened?.Task ?? Task.CompletedTask;

    /// <summary>Returns null when the gate is closed. An exclusive pass closes the gate.</summary>
    public Pass? TryEnter(bool exclusive)
    {
        lock (_lock)
        {
            if (_reopened is not null)
            {
                return null;
            }

            if (!exclusive)
            {
                _sharing++;
                return new Pass(Task.CompletedTask, LeaveShared);
            }

            _reopened = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            _emptied = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            return new Pass(_sharing == 0 ? Task.CompletedTask : _emptied.Task, Reopen);
        }
    }

    private void LeaveShared()
    {
        lock (_lock)
        {
            if (--_sharing == 0)
            {
                _emptied?.TrySetResult();
            }
        }
    }

    private void Reopen()
    {
        lock (_lock)
        {
            _reopened!.SetResult();
            (_reopened, _emptied) = (null, null);
        }
    }

    internal sealed class Pass(Task granted, Action leave) : IDisposable
    {
        /// <summary>Completes when training may start.</summary>
        public Task Granted => granted;

        public void Dispose() => leave();
    }
}
