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
            if (!HasCudaLibraries())
            {
                return 0;
            }

            Load();
            return torch.cuda.is_available() ? torch.cuda.device_count() : 0;
        }
    }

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
                torch.InitializeDeviceType(DeviceType.CPU);
                torch.set_num_threads(_threads);
                OneDnnGuard.Apply();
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

    /// <summary>
    /// Runs code that draws from libtorch's random generator, as dropout and the initialisers do. The whole process
    /// shares that generator, so only one thread at a time may use it.
    /// </summary>
    internal static T WithSeed<T>(ulong seed, Func<T> draw)
    {
        Load();
        lock (_generator)
        {
            // This seeds the generator of every GPU too.
            using var generator = torch.random.manual_seed((long)(seed >> 1));
            return draw();
        }
    }

    /// <exception cref="ServiceException">There is no such device.</exception>
    internal static torch.Device Open(string device)
    {
        Load();
        if (device == Cpu)
        {
            return torch.CPU;
        }

        var index = device.Split(':') is [_, var number] && int.TryParse(number, out var parsed) ? parsed : 0;
        return index < CudaDeviceCount
            ? new torch.Device(DeviceType.CUDA, index)
            : throw new ServiceException(
                $"There is no device {device}: {CudaDeviceCount} GPUs are visible. "
                    + "Use --device cpu, or a build with TorchBackend=cuda."
            );
    }

    private static bool SaysOutOfMemory(string message) =>
        (
            (string[])
                ["out of memory", "can't allocate memory", "not enough memory", "bad_alloc", "ALLOC_FAILED"]
        ).Any(phrase => message.Contains(phrase, StringComparison.OrdinalIgnoreCase));

    private static bool HasCudaLibraries()
    {
        var native = AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? string.Empty;
        return native
            .Split(Path.PathSeparator)
            .Append(AppContext.BaseDirectory)
            .Any(folder =>
                Directory.Exists(folder) && Directory.EnumerateFiles(folder, "*torch_cuda*").Any()
            );
    }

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
