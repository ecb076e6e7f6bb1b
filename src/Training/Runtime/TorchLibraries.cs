using System.Runtime.InteropServices;
using EegSearch.Shared.Input;

namespace EegSearch.Training.Runtime;

/// <summary>
/// Finds libtorch's files, and loads them in a way that says what is wrong. TorchSharp's own loader hides
/// the cause.
/// </summary>
internal static class TorchLibraries
{
    /// <summary>Names the <c>lib</c> folder of a libtorch from PyTorch's own downloads.</summary>
    public const string FolderVariable = "EEGSEARCH_LIBTORCH";

    public const string TorchVersion = "2.10.0";

    /// <summary>
    /// Whether there is a libtorch to load. Without one, only the vector engine and the classical models can
    /// train.
    /// </summary>
    public static bool AreInstalled => (Chosen ?? Bundled) is not null;

    public static bool HaveCuda => (Chosen ?? Bundled) is { } folder && Holds(folder, "*torch_cuda*");

    // The worker's image has its download beside the program.
    private static string? Chosen =>
        Environment.GetEnvironmentVariable(FolderVariable) is { Length: > 0 } folder ? folder
        : Path.Combine(AppContext.BaseDirectory, "libtorch") is var beside && Holds(beside, "*torch_cpu*")
            ? beside
        : null;

    private static string? Bundled => NativeFolders.FirstOrDefault(folder => Holds(folder, "*torch_cpu*"));

    private static IEnumerable<string> NativeFolders =>
        (AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? string.Empty)
            .Split(Path.PathSeparator)
            .Append(AppContext.BaseDirectory);

    /// <exception cref="ServiceException">A library is missing, or is for another system.</exception>
    public static void Load()
    {
        if (Chosen is not null && Bundled is not null)
        {
            throw new ServiceException(
                $"{FolderVariable} is set, but this build has a libtorch of its own. Unset it, or build with -p:TorchBackend=none."
            );
        }

        if ((Chosen ?? Bundled) is not { } folder)
        {
            throw new ServiceException(
                OperatingSystem.IsLinux() && RuntimeInformation.ProcessArchitecture != Architecture.X64
                    ? $"TorchSharp has no build for Linux on {RuntimeInformation.ProcessArchitecture}, so only models that do not need libtorch train here. 'eegsearch plan' shows each model's engine."
                    : $"This build has no libtorch. Build with -p:TorchBackend=cpu, or set {FolderVariable} to the lib folder of PyTorch's libtorch {TorchVersion}."
            );
        }

        if (OperatingSystem.IsLinux())
        {
            Open(Path.Combine(folder, "libtorch.so"));
            Open(
                NativeFolders
                    .Select(each => Path.Combine(each, "libLibTorchSharp.so"))
                    .FirstOrDefault(File.Exists, "libLibTorchSharp.so")
            );
        }
    }

    /// <summary>One of libtorch's own functions, by its C++ name, or 0 where it cannot be found.</summary>
    public static nint Export(string name) =>
        OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(
            Open(Path.Combine((Chosen ?? Bundled)!, "libtorch_cpu.so")),
            name,
            out var address
        )
            ? address
            : 0;

    /// <summary>Turns the system loader's message into one that names the remedy.</summary>
    public static string Explain(string path, string loaderMessage)
    {
        // The runtime puts a line of general advice before the loader's own.
        var cause = loaderMessage.Split(
            '\n',
            StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
        )[^1];
        var remedy =
            Has("libcuda.so") || Has("libnvidia")
                ? "That is part of NVIDIA's driver. Install the driver; in a container, ask for a GPU."
            : cause.StartsWith($"{path}: cannot open", StringComparison.Ordinal)
                ? $"{FolderVariable} must name the folder that holds libtorch.so."
            : Has("cannot open shared object")
                ? $"This libtorch lacks that library. Set {FolderVariable} to the lib folder of PyTorch's own libtorch {TorchVersion}."
            : Has("undefined symbol") ? $"TorchSharp needs libtorch {TorchVersion} exactly."
            : Has("GLIBCXX")
                ? $"It was built for a newer C++ library than this system's. Use PyTorch's own libtorch {TorchVersion}."
            : Has("GLIBC") ? "It needs a newer Linux, with glibc 2.28 or later."
            : $"It needs 64-bit Linux on x64, and this is {RuntimeInformation.RuntimeIdentifier}.";
        return $"{Path.GetFileName(path)} could not be loaded: {cause}. {remedy}";

        bool Has(string words) => cause.Contains(words, StringComparison.Ordinal);
    }

    private static nint Open(string path)
    {
        try
        {
            return NativeLibrary.Load(path);
        }
        catch (Exception fault) when (fault is DllNotFoundException or BadImageFormatException)
        {
            throw new ServiceException(Explain(path, fault.Message), fault);
        }
    }

    private static bool Holds(string folder, string pattern) =>
        Directory.Exists(folder) && Directory.EnumerateFiles(folder, pattern).Any();
}
