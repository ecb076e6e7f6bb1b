using EegSearch.Shared.Input;

namespace EegSearch.Worker.Trainers;

/// <summary>Holds one slot's trainer, and starts another when that has ended.</summary>
internal sealed class TrainerSeat(TrainerLaunch launch, Action? started = null) : IAsyncDisposable
{
    private const int MaxStarts = 3;

    private readonly SemaphoreSlim _turn = new(1);
    private TrainerProcess? _trainer;

    /// <summary>What the latest trainer said when it started.</summary>
    public Ready? Ready { get; private set; }

    public long MemoryBytes => _trainer?.MemoryBytes ?? 0;

    /// <exception cref="ServiceException">No trainer starts here.</exception>
    public async Task<TrainerProcess> TakeAsync(CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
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
            _turn.Release();
        }
    }

    /// <summary>Ends the trainer, which is the only sure way to get all its memory back.</summary>
    public async Task VacateAsync()
    {
        await _turn.WaitAsync();
        await EndAsync();
        _turn.Release();
    }

    public async ValueTask DisposeAsync() => await VacateAsync();

    private async Task<TrainerProcess> ReplaceAsync(CancellationToken cancellation)
    {
        for (var starts = 1; ; starts++)
        {
            await EndAsync();
            cancellation.ThrowIfCancellationRequested();
            _trainer = new TrainerProcess(launch);
            started?.Invoke();
            var answer = await _trainer.StartedAsync(launch.StartTimeout, cancellation);
            if (answer.Ready is not null)
            {
                Ready = answer.Ready;
                return _trainer;
            }

            // One that was killed from outside says little about the next.
            if (starts >= (answer.Failure.Cause == Failure.Types.Cause.Killed ? 3 * MaxStarts : MaxStarts))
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
