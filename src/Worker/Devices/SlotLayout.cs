using EegSearch.Shared.Input;
using EegSearch.Worker.Trainers;

namespace EegSearch.Worker.Devices;

/// <summary>How many slots a worker has, and on which device each trains.</summary>
/// <param name="Gpus">For each slot, its GPU, or null for the CPU.</param>
/// <param name="Threads">Of each slot.</param>
/// <param name="Warning">Something about it that the user may not expect.</param>
public sealed record SlotLayout(IReadOnlyList<int?> Gpus, int Threads, string? Warning = null)
{
    // EEG networks are small, and one alone leaves a GPU mostly idle.
    private const int SlotsPerGpu = 4;
    private const long CpuSlotBytes = 1L << 30;

    // The CUDA libraries alone take over a gigabyte in each process.
    private const long GpuSlotBytes = 3L << 30;

    private const string CpuBuildAdvice =
        "A build with -p:TorchBackend=cuda is needed, and nvidia-smi must list the GPU.";

    public int Slots => Gpus.Count;

    /// <summary>Such as "8 slots on cuda:0, cuda:1".</summary>
    public override string ToString() =>
        $"{Plural.Count(Slots, "slot")}{(Threads > 1 ? $" of {Threads} threads" : string.Empty)} on "
        + string.Join(", ", Gpus.Distinct().Select(gpu => gpu is null ? "the CPU" : $"cuda:{gpu}"));

    /// <summary>Asks a trainer process to count the GPUs, unless the answer cannot matter.</summary>
    internal static async Task<SlotLayout> FindAsync(WorkerOptions options, CancellationToken cancellation)
    {
        var machine = Machine.Measure();
        var survey =
            options.Device.Kind == DeviceKind.Cuda
            || (options.Device.Kind == DeviceKind.Auto && machine.HasGpuDriver);
        return Choose(options, machine, survey ? (await SurveyAsync(options, cancellation)).Gpus : 0);
    }

    internal static async Task<Ready> SurveyAsync(WorkerOptions options, CancellationToken cancellation)
    {
        await using var seat = new TrainerSeat(new TrainerLaunch(options, Survey: true));
        await seat.TakeAsync(cancellation);
        return seat.Ready!;
    }

    internal static SlotLayout Choose(WorkerOptions options, Machine machine, int gpuCount)
    {
        int[] gpus = options.Device switch
        {
            { Kind: DeviceKind.Cpu } => [],
            { Kind: DeviceKind.Cuda } when gpuCount == 0 => throw new InputException(
                "--device",
                $"libtorch finds no CUDA GPU. {CpuBuildAdvice} Or use --device cpu."
            ),
            { Gpu: { } gpu } => gpu < gpuCount
                ? [gpu]
                : throw new InputException(
                    "--device",
                    $"There is no cuda:{gpu}. The last GPU is cuda:{gpuCount - 1}."
                ),
            _ => [.. Enumerable.Range(0, gpuCount)],
        };
        var room = (int)
            Math.Min(
                machine.Cores / options.Threads,
                machine.MemoryBytes / (gpus.Length > 0 ? GpuSlotBytes : CpuSlotBytes)
            );
        if (gpus.Length > 0)
        {
            var slots = options.Slots ?? (Math.Clamp(room / gpus.Length, 1, SlotsPerGpu) * gpus.Length);
            return new SlotLayout(
                [.. Enumerable.Range(0, slots).Select(slot => (int?)gpus[slot % gpus.Length])],
                options.Threads
            );
        }

        var unusedGpu = options.Device.Kind == DeviceKind.Auto && machine.HasGpuDriver;
        return new SlotLayout(
            new int?[options.Slots ?? Math.Max(room, 1)],
            options.Threads,
            unusedGpu
                ? $"This machine has an NVIDIA driver, but libtorch finds no GPU, so the CPU trains. {CpuBuildAdvice}"
                : null
        );
    }
}
