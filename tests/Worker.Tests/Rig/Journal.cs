namespace EegSearch.Worker.Tests.Rig;

/// <summary>A list of events that a test can wait on.</summary>
internal sealed class Journal<T>
{
    private readonly List<T> _entries = [];
    private TaskCompletionSource _grown = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public T[] All
    {
        get
        {
            lock (_entries)
            {
                return [.. _entries];
            }
        }
    }

    public void Add(T entry)
    {
        lock (_entries)
        {
            _entries.Add(entry);
            _grown.SetResult();
            _grown = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }

    /// <summary>The first entry that matches, past or future.</summary>
    public async Task<T> WaitAsync(Func<T, bool>? matches = null, int skip = 0)
    {
        while (true)
        {
            var grown = Volatile.Read(ref _grown).Task;
            if (All.Where(matches ?? (_ => true)).Skip(skip).Take(1).ToList() is [var found])
            {
                return found;
            }

            await grown.WaitAsync(WorkerRig.WaitLimit);
        }
    }
}
