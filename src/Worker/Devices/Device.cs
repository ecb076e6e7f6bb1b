using EegSearch.Worker.Trainers;

namespace EegSearch.Worker.Devices;

/// <summary>The CPU or one GPU, and the trainers that share its memory.</summary>
internal sealed class Device(IReadOnlyList<TrainerSeat> seats)
{
    public DeviceGate Gate { get; } = new();

    /// <summary>Ends its trainers: an idle one still holds what libtorch has set aside.</summary>
    public Task ClearAsync() => Task.WhenAll(seats.Select(seat => seat.VacateAsync()));
}
