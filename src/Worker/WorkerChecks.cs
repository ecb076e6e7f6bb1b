using EegSearch.Worker.Cache;
using EegSearch.Worker.Devices;
using EegSearch.Worker.Trainers;

namespace EegSearch.Worker;

/// <summary>What a trainer process finds when it loads libtorch.</summary>
public sealed record TorchSurvey(string Version, int Gpus);

/// <summary>The state of the dataset cache.</summary>
public sealed record CacheSurvey(string Folder, int Datasets, long Bytes, long FreeBytes);

/// <summary>
/// Checks what a worker depends on, without a coordinator. Each check throws the exception that a worker
/// would throw.
/// </summary>
public static class WorkerChecks
{
    public static async Task<TorchSurvey> TorchAsync(WorkerOptions options, CancellationToken cancellation)
    {
        var launch = options.ToTrainerLaunch() with { Survey = true };
        await using var supervisor = new TrainerSupervisor(launch, options.Time);
        await supervisor.GetOrStartAsync(cancellation);
        return new TorchSurvey(supervisor.Ready!.TorchVersion, supervisor.Ready.Gpus);
    }

    public static SlotLayout Layout(WorkerOptions options, Machine machine, int gpus) =>
        SlotLayout.Choose(options.Device, options.Slots, options.Threads, machine, gpus);

    public static CacheSurvey Cache(WorkerOptions options)
    {
        var folder = new CacheFolder(options.CacheFolder, options.Time);
        folder.CheckWritable();
        var datasets = folder.Datasets().ToList();
        return new CacheSurvey(
            folder.Root,
            datasets.Count,
            datasets.Sum(file => file.Length),
            new DriveInfo(folder.Root).AvailableFreeSpace
        );
    }

    /// <summary>
    /// Starts a trainer process to count the GPUs, unless their number cannot change the layout.
    /// </summary>
    internal static async Task<SlotLayout> FindLayoutAsync(
        WorkerOptions options,
        CancellationToken cancellation
    )
    {
        var machine = Machine.Measure();
        var mayUseGpus =
            options.Device.Kind == DeviceKind.Cuda
            || (options.Device.Kind == DeviceKind.Auto && machine.HasGpuDriver);
        var gpus = mayUseGpus ? (await TorchAsync(options, cancellation)).Gpus : 0;
        return Layout(options, machine, gpus);
    }
}
