using EegSearch.Shared.Input;

namespace EegSearch.Worker.Trainers;

/// <summary>Holds one slot's trainer process, and starts a new process when that one has ended.</summary>
internal sealed class TrainerSupervisor(TrainerLaunch launch, TimeProvider time, Action? started = null)
    : IAsyncDisposable
{
    private const int MaxStartAttempts = 3;

    // A trainer that was killed from outside says little about whether the next trainer will start.
    private const int MaxStartAttemptsAfterKill = 9;

    private readonly SemaphoreSlim _lock = new(1);
    private TrainerProcess? _trainer;

    /// <summary>What the latest trainer said when it started.</summary>
    public Ready? Ready { get; private set; }

    public int? Gpu => launch.Gpu;

    public long MemoryBytes => _trainer?.MemoryBytes ?? 0;

    /// <exception cref="ServiceException">The trainer process fails to start.</exception>
    public async Task<TrainerProcess> GetOrStartAsync(CancellationToken cancellation)
    {
        await _lock.WaitAsync(cancellation);
        try
        {
            return _trainer is { HasEnded: false } ? _trainer : await ReplaceAsync(cancellation);
        }
        catch
        {
            _trainer?.Kill();
            throw;
        }
        finally
        {
            _lock.Release();
        }
    }

    /// <summary>
    /// Starts a trainer if there is none. On a GPU, a trainer starts only once the device has passed a short
    /// test.
    /// </summary>
    public async Task<string?> WhyNotStartingAsync(CancellationToken cancellation)
    {
        try
        {
            await GetOrStartAsync(cancellation);
            return null;
        }
        catch (ServiceException failure)
        {
            return failure.Message;
        }
    }

    /// <summary>Ends the trainer, which is the only sure way to get all its memory back.</summary>
    public async Task StopAsync()
    {
        await _lock.WaitAsync();
        await EndAsync();
        _lock.Release();
    }

    public async ValueTask DisposeAsync() => await StopAsync();

    private async Task<TrainerProcess> ReplaceAsync(CancellationToken cancellation)
    {
        for (var starts = 1; ; starts++)
        {
            await EndAsync();
            cancellation.ThrowIfCancellationRequested();
            _trainer = new TrainerProcess(launch, time);
            started?.Invoke();
            var answer = await _trainer.StartedAsync(launch.StartTimeout, cancellation);
            if (answer.Ready is not null)
            {
                Ready = answer.Ready;
                return _trainer;
            }

            var killed = answer.Failure.Cause == Failure.Types.Cause.Killed;
            if (starts >= (killed ? MaxStartAttemptsAfterKill : MaxStartAttempts))
            {
                throw new ServiceException($"A trainer process does not start. {answer.Failure.Error}");
            }
        }
    }

    private async Task EndAsync()
    {
        if (_trainer is not null)
        {
            await _trainer.DisposeAsync();
            _trainer = null;
        }
    }
}
