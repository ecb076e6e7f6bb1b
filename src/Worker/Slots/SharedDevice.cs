using EegSearch.Worker.Devices;
using EegSearch.Worker.Trainers;

namespace EegSearch.Worker.Slots;

/// <summary>The CPU or one GPU, and the trainers that share its memory.</summary>
internal sealed class SharedDevice(IReadOnlyList<TrainerSupervisor> supervisors)
{
    public DeviceGate Gate { get; } = new();

    /// <summary>
    /// Stops every trainer on the device, because even an idle trainer holds the memory that libtorch has
    /// reserved.
    /// </summary>
    public Task StopTrainersAsync() => Task.WhenAll(supervisors.Select(supervisor => supervisor.StopAsync()));
}
