using EegSearch.Shared.Input;
using EegSearch.Worker.Cache;
using EegSearch.Worker.Devices;
using EegSearch.Worker.Trainers;

namespace EegSearch.Worker;

/// <summary>What a trainer process finds when it loads libtorch.</summary>
public sealed record TorchSurvey(string Version, int Gpus)
{
    internal string? WhyNoGpu { get; init; }
}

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
        return new TorchSurvey(supervisor.Ready!.TorchVersion, supervisor.Ready.Gpus)
        {
            WhyNoGpu = supervisor.Ready.WhyNoGpu,
        };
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
        return await TestedLayoutAsync(
            options,
            machine,
            mayUseGpus ? await TorchAsync(options, cancellation) : null,
            cancellation
        );
    }

    /// <summary>
    /// The layout without the GPUs on which a trainer does not start. Under <c>auto</c>, the CPU trains if
    /// that is all of them.
    /// </summary>
    internal static async Task<SlotLayout> TestedLayoutAsync(
        WorkerOptions options,
        Machine machine,
        TorchSurvey? torch,
        CancellationToken cancellation
    )
    {
        var layout = SlotLayout.Choose(
            options.Device,
            options.Slots,
            options.Threads,
            machine,
            torch?.Gpus ?? 0,
            torch?.WhyNoGpu
        );
        var tests = await Task.WhenAll(
            layout
                .Gpus.OfType<int>()
                .Distinct()
                .Select(async gpu => (Gpu: gpu, Fault: await FaultOfAsync(gpu)))
        );
        if (Array.FindAll(tests, test => test.Fault is not null) is not { Length: > 0 } failed)
        {
            return layout;
        }

        var faults = string.Join(
            ' ',
            failed.Select(test => $"cuda:{test.Gpu} failed its test, and is not used. {test.Fault}")
        );
        int?[] working = [.. layout.Gpus.Where(gpu => !Array.Exists(failed, test => test.Gpu == gpu))];
        return working.Length > 0 ? layout with { Gpus = working, Warning = faults }
            : options.Device.Kind == DeviceKind.Auto
                ? Layout(options, machine, gpus: 0) with
                {
                    Warning = $"{faults} The CPU trains.",
                }
            : throw new ServiceException($"{faults} Use another machine, or --device cpu.");

        async Task<string?> FaultOfAsync(int gpu)
        {
            await using var supervisor = new TrainerSupervisor(
                options.ToTrainerLaunch() with
                {
                    Gpu = gpu,
                },
                options.Time
            );
            return await supervisor.WhyNotStartingAsync(cancellation);
        }
    }
}
