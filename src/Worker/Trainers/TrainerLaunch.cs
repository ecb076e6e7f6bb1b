using System.Diagnostics;
using System.Globalization;
using EegSearch.Worker.Devices;

namespace EegSearch.Worker.Trainers;

/// <summary>How a trainer process is started.</summary>
/// <param name="Options">The worker's.</param>
/// <param name="Gpu">Its position among the GPUs that the worker may see; null for the CPU.</param>
/// <param name="Survey">It loads libtorch at once and counts the GPUs.</param>
internal sealed record TrainerLaunch(WorkerOptions Options, int? Gpu = null, bool Survey = false)
{
    private static readonly string[] _secretPrefixes = ["EEGSEARCH_", "PGPASS"];
    private static readonly TimeSpan _minStartTimeout = TimeSpan.FromSeconds(30);

    /// <summary>This same program, whether it was started by its own executable or as <c>dotnet eegsearch.dll</c>.</summary>
    public static IReadOnlyList<string> OwnCommand =>
        Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? [Environment.ProcessPath!, Environment.GetCommandLineArgs()[0], TrainerProgram.Command]
            : [Environment.ProcessPath!, TrainerProgram.Command];

    public Setup Setup =>
        new()
        {
            Gpu = Gpu is not null,
            Threads = Options.Threads,
            Survey = Survey,
        };

    /// <summary>Loading libtorch from a network disk can take far longer than any batch.</summary>
    public TimeSpan StartTimeout =>
        Options.HangTimeout > _minStartTimeout ? Options.HangTimeout : _minStartTimeout;

    public ProcessStartInfo StartInfo()
    {
        var start = new ProcessStartInfo(Options.TrainerCommand[0], Options.TrainerCommand.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        var environment = start.Environment;
        foreach (var name in environment.Keys.Where(IsSecret).ToList())
        {
            environment.Remove(name);
        }

        environment["OMP_NUM_THREADS"] = environment["MKL_NUM_THREADS"] = Options.Threads.ToString(
            CultureInfo.InvariantCulture
        );

        // A slot has one core, so there is none to collect garbage on in the background.
        environment["DOTNET_gcServer"] = environment["DOTNET_gcConcurrent"] = "0";

        // Trainers end by being killed, which would leave each one's diagnostic sockets in the temporary folder.
        environment.TryAdd("DOTNET_EnableDiagnostics", "0");
        if (Gpu is { } gpu)
        {
            // Seeing one GPU only, libtorch cannot take memory on another.
            environment.TryGetValue(Machine.VisibleGpusVariable, out var visible);
            environment[Machine.VisibleGpusVariable] = Machine.GpuName(gpu, visible);
        }

        return start;
    }

    private static bool IsSecret(string variable) =>
        _secretPrefixes.Any(prefix => variable.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));
}
