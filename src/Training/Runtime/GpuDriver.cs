using System.Runtime.InteropServices;

namespace EegSearch.Training.Runtime;

/// <summary>A GPU as its driver describes it.</summary>
internal sealed record Gpu(string Name, Version Capability);

/// <summary>
/// What NVIDIA's driver says of itself. libtorch says only that it finds no GPU, and this tells why.
/// </summary>
/// <param name="Cuda">The newest CUDA that the driver runs.</param>
/// <param name="Error">What starting the driver returned; 0 is success.</param>
/// <param name="Gpus">Those that this process may see.</param>
internal sealed record GpuDriver(Version Cuda, int Error, IReadOnlyList<Gpu> Gpus)
{
    // From cuda.h.
    private const int CapabilityMajor = 75;
    private const int CapabilityMinor = 76;
    private const int NoDevice = 100;

    // What PyTorch's builds for CUDA 12.8 need.
    private static readonly Version _minCuda = new(12, 0);
    private static readonly Version _minCapability = new(7, 0);

    /// <summary>Null if the driver's library is not found.</summary>
    public static unsafe GpuDriver? Ask()
    {
        if (
            !NativeLibrary.TryLoad(
                OperatingSystem.IsWindows() ? "nvcuda.dll" : "libcuda.so.1",
                out var library
            )
        )
        {
            return null;
        }

        int version = 0,
            count = 0;
        ((delegate* unmanaged<int*, int>)Find("cuDriverGetVersion"))(&version);
        var error = ((delegate* unmanaged<uint, int>)Find("cuInit"))(0);
        ((delegate* unmanaged<int*, int>)Find("cuDeviceGetCount"))(&count);
        var gpus = new List<Gpu>();
        var name = stackalloc sbyte[256];
        for (var index = 0; index < count; index++)
        {
            int device = 0,
                major = 0,
                minor = 0;
            var attribute = (delegate* unmanaged<int*, int, int, int>)Find("cuDeviceGetAttribute");
            ((delegate* unmanaged<int*, int, int>)Find("cuDeviceGet"))(&device, index);
            ((delegate* unmanaged<sbyte*, int, int, int>)Find("cuDeviceGetName"))(name, 255, device);
            attribute(&major, CapabilityMajor, device);
            attribute(&minor, CapabilityMinor, device);
            gpus.Add(new Gpu(new string(name), new Version(major, minor)));
        }

        return new GpuDriver(new Version(version / 1000, version % 1000 / 10), error, gpus);

        nint Find(string function) => NativeLibrary.GetExport(library, function);
    }

    /// <summary>
    /// Why no GPU can train, or why the one at this position cannot. It is null if the driver shows no cause.
    /// </summary>
    public static string? Problem(GpuDriver? driver, int? gpu = null) =>
        driver switch
        {
            null =>
                "The driver's library, libcuda.so.1, is not found. In a container, ask for a GPU; if the driver is mounted elsewhere, add its folder to LD_LIBRARY_PATH.",
            _ when driver.Cuda < _minCuda =>
                $"The driver runs CUDA {driver.Cuda}, and libtorch needs {_minCuda} or later. Install driver 525 or later.",
            { Error: NoDevice } or { Error: 0, Gpus.Count: 0 } =>
                "The driver shows this process no GPU. Check nvidia-smi and CUDA_VISIBLE_DEVICES.",
            { Error: not 0 } =>
                $"The driver does not start (CUDA error {driver.Error}). Check nvidia-smi; after an update of the driver, restart the machine.",
            _ when gpu is { } index
                    && driver.Gpus.ElementAtOrDefault(index) is { } old
                    && old.Capability < _minCapability =>
                $"The {old.Name} has compute capability {old.Capability}, and libtorch needs {_minCapability} or later.",
            _ => null,
        };

    public override string ToString() =>
        $"CUDA {Cuda}: {string.Join(", ", Gpus.Select(gpu => $"{gpu.Name} (compute capability {gpu.Capability})").DefaultIfEmpty("no GPU"))}";
}
