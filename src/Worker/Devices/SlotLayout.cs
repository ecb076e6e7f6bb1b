using EegSearch.Shared.Input;

namespace EegSearch.Worker.Devices;

/// <summary>How many slots a worker has, and on which device each trains.</summary>
/// <param name="Gpus">For each slot, its GPU, or null for the CPU.</param>
/// <param name="Threads">How many threads each slot uses.</param>
/// <param name="Warning">Anything about the layout that the user may not expect.</param>
public sealed record SlotLayout(IReadOnlyList<int?> Gpus, int Threads, string? Warning = null)
{
    // EEG networks are small, so a single trial leaves a GPU mostly idle.
    private const int SlotsPerGpu = 4;
    private const long CpuSlotBytes = 1L << 30;

    // The CUDA libraries alone take over a gigabyte in each process.
    private const long GpuSlotBytes = 3L << 30;

    private const string UsualAdvice =
        "A build with -p:TorchBackend=cuda is needed, and nvidia-smi must list the GPU.";

    public int Slots => Gpus.Count;

    /// <summary>Such as "8 slots on cuda:0, cuda:1".</summary>
    public override string ToString() =>
        $"{Plural.Count(Slots, "slot")}{(Threads > 1 ? $" of {Threads} threads" : string.Empty)} on "
        + string.Join(", ", Gpus.Distinct().Select(gpu => gpu is null ? "the CPU" : $"cuda:{gpu}"));

    internal static SlotLayout Choose(
        DeviceChoice device,
        int? slots,
        int threads,
        Machine machine,
        int gpuCount,
        string? whyNoGpu = null
    )
    {
        var advice = whyNoGpu is { Length: > 0 } ? whyNoGpu : UsualAdvice;
        int[] gpus = device switch
        {
            { Kind: DeviceKind.Cpu } => [],
            { Kind: DeviceKind.Cuda } when gpuCount == 0 => throw new InputException(
                "--device",
                $"libtorch finds no CUDA GPU. {advice} Or use --device cpu."
            ),
            { Gpu: { } gpu } => gpu < gpuCount
                ? [gpu]
                : throw new InputException(
                    "--device",
                    $"There is no cuda:{gpu}. The last GPU is cuda:{gpuCount - 1}."
                ),
            _ => [.. Enumerable.Range(0, gpuCount)],
        };
        var slotBytes = gpus.Length > 0 ? GpuSlotBytes : CpuSlotBytes;
        var capacity = (int)Math.Min(machine.Cores / threads, machine.MemoryBytes / slotBytes);
        if (gpus.Length > 0)
        {
            var count = slots ?? (Math.Clamp(capacity / gpus.Length, 1, SlotsPerGpu) * gpus.Length);
            return new SlotLayout(
                [.. Enumerable.Range(0, count).Select(slot => (int?)gpus[slot % gpus.Length])],
                threads
            );
        }

        var unusedGpu = device.Kind == DeviceKind.Auto && machine.HasGpuDriver;
        return new SlotLayout(
            new int?[slots ?? Math.Max(capacity, 1)],
            threads,
            unusedGpu
                ? $"This machine has an NVIDIA driver, but libtorch finds no GPU, so the CPU trains. {advice}"
                : null
        );
    }
}
