using System.Runtime.InteropServices;
using EegSearch.Shared.Input;
using EegSearch.Training.Runtime;
using TorchSharp;

namespace EegSearch.Training;

/// <summary>The process-wide side of training: libtorch, its threads and devices, and the C allocator.</summary>
public static partial class TorchRuntime
{
    public const string Cpu = "cpu";

    // From glibc's malloc.h.
    private const int TrimThreshold = -1;
    private const int TopPad = -2;
    private const int MmapMax = -4;
    private const int ArenaMax = -8;

    private const int SpareBytes = 32 << 20;

    private static readonly Lock _loading = new();
    private static readonly Lock _generator = new();
    private static int _threads = 1;
    private static bool _loaded;
    private static bool _usesCuda;

    /// <summary>libtorch's version. Asking loads it.</summary>
    public static string Version
    {
        get
        {
            Load();
            return torch.__version__;
        }
    }

    /// <summary>How many GPUs this build can use. A build for the CPU answers without loading libtorch.</summary>
    public static int CudaDeviceCount
    {
        get
        {
            if (!TorchLibraries.HaveCuda)
            {
                return 0;
            }

            Load();
            return torch.cuda.is_available() ? torch.cuda.device_count() : 0;
        }
    }

    /// <summary>Whether GPUs use only kernels that repeat exactly. Set it before libtorch is loaded.</summary>
    internal static bool IsDeterministic { get; set; }

    /// <summary>Why libtorch finds no GPU.</summary>
    internal static string WhyNoGpu =>
        !TorchLibraries.HaveCuda
            ? $"This libtorch is for the CPU. Set {TorchLibraries.FolderVariable} to the lib folder of one for CUDA, or build with -p:TorchBackend=cuda."
            : GpuDriver.Problem(GpuDriver.Ask())
                ?? "The driver shows a GPU, so libtorch's own CUDA libraries may be incomplete.";

    /// <summary>Call once, when a trainer process starts. libtorch is loaded only when a trial needs it.</summary>
    public static void Configure(int threads)
    {
        lock (_loading)
        {
            _threads = threads;
            if (_loaded)
            {
                torch.set_num_threads(threads);
            }
        }

        // Left alone, glibc maps and unmaps every large tensor, and the page faults cost more than the arithmetic.
        WithGlibc(() =>
        {
            _ = mallopt(MmapMax, 0);
            _ = mallopt(TrimThreshold, int.MaxValue);
            _ = mallopt(TopPad, SpareBytes);
            _ = mallopt(ArenaMax, 1);
        });
    }

    /// <exception cref="ServiceException">libtorch is missing, or does not run on this system.</exception>
    public static void Load()
    {
        lock (_loading)
        {
            if (_loaded)
            {
                return;
            }

            try
            {
                TorchLibraries.Load();
                torch.InitializeDeviceType(DeviceType.CPU);
                torch.set_num_threads(_threads);
                OneDnnGuard.Apply();
                if (IsDeterministic)
                {
                    TorchSwitches.Deterministic = TorchSwitches.AreAvailable
                        ? true
                        : throw new ServiceException("--deterministic works only on Linux. Leave it out.");
                }

                _loaded = true;
            }
            catch (Exception fault)
                when (fault is TypeInitializationException or DllNotFoundException or NotSupportedException)
            {
                throw new ServiceException(
                    "libtorch could not be loaded. It needs 64-bit Linux with glibc 2.28 or later, Windows, or macOS on "
                        + "Apple silicon, and a build with TorchBackend=cpu or cuda. "
                        + $"The loader said: {fault.GetBaseException().Message.Split('\n')[0]}",
                    fault
                );
            }
        }
    }

    /// <summary>Gives the memory that a trial freed back to the system. Call between trials.</summary>
    public static void ReleaseMemory()
    {
        GC.Collect();
        WithGlibc(() => _ = malloc_trim(SpareBytes));
    }

    /// <summary>Whether the host or the device ran out of memory. libtorch tells that only in its message.</summary>
    public static bool IsOutOfMemory(Exception fault) =>
        fault is OutOfMemoryException
        || (fault is ExternalException && SaysOutOfMemory(fault.Message))
        || (fault.InnerException is { } cause && IsOutOfMemory(cause));

    /// <summary>Whether an error is one that a GPU or its driver causes, whatever is being trained.</summary>
    internal static bool IsDeviceFault(string message) =>
        (
            (string[])
                [
                    "uncorrectable",
                    "unspecified launch failure",
                    "no kernel image",
                    "busy or unavailable",
                    "launch timed out",
                    "CUDA error: unknown error",
                    "CUDA unknown error",
                    "no CUDA-capable device",
                ]
        ).Any(phrase => message.Contains(phrase, StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// Runs code that draws from libtorch's random generator, as dropout and the initialisers do. The whole process
    /// shares that generator, so only one thread at a time may use it.
    /// </summary>
    internal static T WithSeed<T>(ulong seed, Func<T> draw)
    {
        Load();
        lock (_generator)
        {
            // TorchSharp's manual_seed, unlike PyTorch's, seeds only the CPU.
            using var generator = torch.random.manual_seed((long)(seed >> 1));
            if (_usesCuda)
            {
                torch.cuda.manual_seed_all((long)(seed >> 1));
            }

            return draw();
        }
    }

    /// <exception cref="ServiceException">There is no such device.</exception>
    internal static torch.Device Open(string device, bool allowsTf32 = false)
    {
        Load();
        if (device == Cpu)
        {
            return torch.CPU;
        }

        var index = device.Split(':') is [_, var number] && int.TryParse(number, out var parsed) ? parsed : 0;
        var problem =
            CudaDeviceCount == 0 ? WhyNoGpu
            : index >= CudaDeviceCount ? $"Only {CudaDeviceCount} GPUs are visible."
            : GpuDriver.Problem(GpuDriver.Ask(), index);
        if (problem is not null)
        {
            throw new ServiceException($"{device} cannot train. {problem}");
        }

        // Left alone, libtorch computes float32 convolutions in TF32, with 10 bits of mantissa.
        torch.backends.cudnn.allow_tf32 = torch.backends.cuda.matmul.allow_tf32 = allowsTf32;
        _usesCuda = true;
        return new torch.Device(DeviceType.CUDA, index);
    }

    private static bool SaysOutOfMemory(string message) =>
        (
            (string[])
                ["out of memory", "can't allocate memory", "not enough memory", "bad_alloc", "ALLOC_FAILED"]
        ).Any(phrase => message.Contains(phrase, StringComparison.OrdinalIgnoreCase));

    private static void WithGlibc(Action tune)
    {
        if (
            OperatingSystem.IsLinux()
            && NativeLibrary.TryLoad("libc.so.6", out var libc)
            && NativeLibrary.TryGetExport(libc, "malloc_trim", out _)
        )
        {
            tune();
        }
    }

    [LibraryImport("libc.so.6")]
    private static partial int mallopt(int parameter, int value);

    [LibraryImport("libc.so.6")]
    private static partial int malloc_trim(nuint pad);
}
