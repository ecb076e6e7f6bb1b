using System.Net;
using EegSearch.Worker.Devices;
using EegSearch.Worker.Slots;
using EegSearch.Worker.Trainers;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace EegSearch.Worker;

public sealed record WorkerOptions
{
    /// <summary>Where datasets are kept unless the user says otherwise.</summary>
    public static string DefaultCacheFolder => Path.Combine(UserCacheFolder(), "eegsearch", "datasets");

    /// <summary>The worker's name in <c>status</c> and in logs.</summary>
    public string Name { get; init; } = $"{Environment.MachineName}-{Environment.ProcessId}";

    /// <summary>How many trials train at once. Null: as many as the cores, memory and GPUs allow.</summary>
    public int? Slots { get; init; }

    /// <summary>
    /// How many threads each slot uses. The number does not depend on the number of slots, because it can
    /// change the last digits of a result.
    /// </summary>
    public int Threads { get; init; } = 1;

    public DeviceChoice Device { get; init; }

    /// <summary>Whether GPUs use only kernels that repeat exactly, which can be slower.</summary>
    public bool Deterministic { get; init; }

    public string CacheFolder { get; init; } = DefaultCacheFolder;

    public long CacheBytes { get; init; } = 20L << 30;

    public TimeSpan CheckpointInterval { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>A trainer that finishes no batch in this time is killed.</summary>
    public TimeSpan HangTimeout { get; init; } = TimeSpan.FromMinutes(10);

    /// <summary>How long a stopping worker waits for running epochs to end in a checkpoint.</summary>
    public TimeSpan StopGrace { get; init; } = TimeSpan.FromSeconds(20);

    public bool ExitWhenIdle { get; init; }

    /// <summary>
    /// Whether to train users' TorchScript modules, which are code that runs as this worker's user.
    /// </summary>
    public bool AllowsTorchScript { get; init; }

    /// <summary>Where metrics and probes are served, if anywhere.</summary>
    public IPEndPoint? Http { get; init; }

    public ILoggerFactory Logging { get; init; } = NullLoggerFactory.Instance;

    internal IReadOnlyList<string> TrainerCommand { get; init; } = TrainerLaunch.OwnCommand;

    internal TimeProvider Time { get; init; } = TimeProvider.System;

    /// <exception cref="OptionsValidationException">Lists every option that is out of range.</exception>
    internal WorkerOptions Validated() =>
        new WorkerOptionsValidator().Validate(Options.DefaultName, this) is { Failed: true } result
            ? throw new OptionsValidationException(
                Options.DefaultName,
                typeof(WorkerOptions),
                result.Failures
            )
            : this;

    internal TrainerLaunch ToTrainerLaunch() =>
        new(TrainerCommand, Threads, HangTimeout) { Deterministic = Deterministic };

    internal SlotOptions ToSlotOptions() =>
        new(Name, CheckpointInterval, HangTimeout, ExitWhenIdle) { AllowsTorchScript = AllowsTorchScript };

    private static string UserCacheFolder()
    {
        if (Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { } chosen && Path.IsPathRooted(chosen))
        {
            return chosen;
        }

        if (OperatingSystem.IsWindows())
        {
            return Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData);
        }

        // A container's user may have no home.
        return Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) is { Length: > 1 } home
            ? Path.Combine(home, OperatingSystem.IsMacOS() ? "Library/Caches" : ".cache")
            : Path.GetTempPath();
    }
}
