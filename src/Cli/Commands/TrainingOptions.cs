using System.CommandLine;
using System.Globalization;
using System.Numerics;
using EegSearch.Worker;
using EegSearch.Worker.Devices;

namespace EegSearch.Cli.Commands;

/// <summary>The options of every command that trains on this machine.</summary>
internal static class TrainingOptions
{
    private const int MostSlots = 1024;
    private const double MostSeconds = 7 * 24 * 3600;

    public static Option<int?> Slots { get; } =
        Number("--slots", "N", 1, MostSlots, "How many trials train at once [default: by cores, memory and GPUs]");

    public static Option<int?> Threads { get; } =
        Number("--threads", "N", 1, MostSlots, "Threads of each slot; another number can change results' last digits [default: 1]");

    public static Option<string?> Device { get; } = new("--device")
    {
        Description = "Where to train; auto takes every GPU, or else the CPU [default: auto]",
        HelpName = "auto|cpu|cuda|cuda:N",
    };

    public static Option<double?> CheckpointInterval { get; } =
        Seconds("--checkpoint-interval", 0, "How often a long trial saves its state [default: 60]");

    public static Option<double?> HangTimeout { get; } =
        Seconds("--hang-timeout", 1, "Replace a trainer that finishes no batch in this time [default: 600]");

    public static Option[] All => [Slots, Threads, Device, CheckpointInterval, HangTimeout];

    /// <summary>An option that the command lacks keeps its default.</summary>
    public static WorkerOptions Read(ParseResult parsed)
    {
        var defaults = new WorkerOptions();
        return defaults with
        {
            Slots = parsed.GetValue(Slots),
            Threads = parsed.GetValue(Threads) ?? defaults.Threads,
            Device = parsed.GetValue(Device) is { } device ? DeviceChoice.Parse(device) : defaults.Device,
            CheckpointInterval = parsed.GetDuration(CheckpointInterval) ?? defaults.CheckpointInterval,
            HangTimeout = parsed.GetDuration(HangTimeout) ?? defaults.HangTimeout,
        };
    }

    public static TimeSpan? GetDuration(this ParseResult parsed, Option<double?> option) =>
        parsed.GetValue(option) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    public static Option<double?> Seconds(string name, double least, string description) =>
        Number(name, "SECONDS", least, MostSeconds, description);

    public static Option<T?> Number<T>(string name, string helpName, T least, T most, string description)
        where T : struct, INumber<T> => new(name)
        {
            Description = description,
            HelpName = helpName,
            CustomParser = given =>
            {
                var text = given.Tokens[0].Value;
                if (T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                    && number >= least && number <= most)
                {
                    return number;
                }

                var kind = typeof(T) == typeof(int) ? "whole number" : "number";
                given.AddError($"{name} takes a {kind} from {least} to {most}, not '{text}'.");
                return null;
            },
        };
}
