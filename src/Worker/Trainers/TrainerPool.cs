using EegSearch.Worker.Devices;

namespace EegSearch.Worker.Trainers;

/// <summary>One supervised trainer process for each slot of a layout.</summary>
internal sealed class TrainerPool(
    SlotLayout layout,
    TrainerLaunch launch,
    TimeProvider time,
    Action? started = null
) : IAsyncDisposable
{
    /// <summary>In the order of the slots.</summary>
    public IReadOnlyList<TrainerSupervisor> Supervisors { get; } =
    [.. layout.Gpus.Select(gpu => new TrainerSupervisor(launch with { Gpu = gpu }, time, started))];

    public long MemoryBytes => Supervisors.Sum(supervisor => supervisor.MemoryBytes);

    public Task<TrainerProcess[]> GetOrStartAllAsync(CancellationToken cancellation) =>
        Task.WhenAll(Supervisors.Select(supervisor => supervisor.GetOrStartAsync(cancellation)));

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(Supervisors.Select(supervisor => supervisor.StopAsync()));
}
