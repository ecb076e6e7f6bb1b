using System.Globalization;

namespace EegSearch.Worker.Devices;

/// <summary>What this process may really use: CPU affinity and a container's or Slurm job's limits are counted in.</summary>
/// <param name="Cores">Whole cores.</param>
/// <param name="MemoryBytes">Memory that is free or can be freed.</param>
/// <param name="HasGpuDriver">NVIDIA's driver is there, so it is worth asking libtorch for GPUs.</param>
public sealed record Machine(int Cores, long MemoryBytes, bool HasGpuDriver)
{
    internal const string VisibleGpusVariable = "CUDA_VISIBLE_DEVICES";

    // The runtime reads the control groups for both. Under a memory limit it reports three quarters of it.
    public static Machine Measure() =>
        new(
            Environment.ProcessorCount,
            Math.Min(
                GC.GetGCMemoryInfo().TotalAvailableMemoryBytes,
                (Counter("/proc/meminfo", "MemAvailable:") * 1024) ?? long.MaxValue
            ),
            OperatingSystem.IsWindows()
                ? File.Exists(Path.Combine(Environment.SystemDirectory, "nvcuda.dll"))
                : File.Exists("/dev/nvidiactl") || File.Exists("/dev/dxg")
        );

    /// <summary>What to call a GPU in a child's environment, given the list that a scheduler may have put in ours.</summary>
    internal static string GpuName(int gpu, string? visible) =>
        visible?.Split(',', StringSplitOptions.TrimEntries).ElementAtOrDefault(gpu)
        ?? gpu.ToString(CultureInfo.InvariantCulture);

    /// <summary>How many processes the kernel has killed for memory, or null where it does not say.</summary>
    internal static long? OutOfMemoryKills() =>
        Counter("/sys/fs/cgroup/memory.events", "oom_kill ") ?? Counter("/proc/vmstat", "oom_kill ");

    private static long? Counter(string path, string label)
    {
        try
        {
            var lines = File.Exists(path) ? File.ReadLines(path) : [];
            var line = lines.FirstOrDefault(line => line.StartsWith(label, StringComparison.Ordinal));
            return long.TryParse(
                line?[label.Length..].Trim().Split(' ')[0],
                CultureInfo.InvariantCulture,
                out var value
            )
                ? value
                : null;
        }
        catch (Exception hidden) when (hidden is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
