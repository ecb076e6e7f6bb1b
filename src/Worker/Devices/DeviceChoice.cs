using System.Globalization;
using EegSearch.Shared.Input;

namespace EegSearch.Worker.Devices;

public enum DeviceKind
{
    /// <summary>Every GPU if there is one, and otherwise the CPU.</summary>
    Auto,
    Cpu,
    Cuda,
}

/// <summary>Where the user asked to train.</summary>
/// <param name="Kind">Which kind of device.</param>
/// <param name="Gpu">One GPU's position among those visible; null for all of them.</param>
public readonly record struct DeviceChoice(DeviceKind Kind, int? Gpu = null)
{
    public static DeviceChoice Parse(string text) =>
        text.ToLowerInvariant().Split(':') switch
        {
            ["auto"] => new(DeviceKind.Auto),
            ["cpu"] => new(DeviceKind.Cpu),
            ["cuda"] => new(DeviceKind.Cuda),
            ["cuda", var number]
                when int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out var gpu) =>
                new(DeviceKind.Cuda, gpu),
            _ => throw new InputException(
                "--device",
                $"'{text}' is not a device. Use auto, cpu, cuda or cuda:N."
            ),
        };
}
