using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace EegSearch.Worker.Trainers;

/// <summary>Ties a trainer process to its worker: it has the pipes to itself, obeys no one else, and dies with it.</summary>
internal sealed partial class WorkerBond : IDisposable
{
    private const int SetParentDeathSignal = 1;
    private const int KillSignal = 9;
    private const int StandardOutput = 1;
    private const int StandardError = 2;
    private const int BufferBytes = 32 << 10;

    // Ctrl-C and Slurm signal every process of the job, and the worker still needs a checkpoint from this one.
    private readonly PosixSignalRegistration _interrupt = PosixSignalRegistration.Create(
        PosixSignal.SIGINT,
        Ignore
    );
    private readonly PosixSignalRegistration _terminate = PosixSignalRegistration.Create(
        PosixSignal.SIGTERM,
        Ignore
    );
    private readonly BufferedStream _reports = new(TakeStandardOutput(), BufferBytes);
    private readonly Lock _sending = new();

    public WorkerBond()
    {
        if (OperatingSystem.IsLinux())
        {
            // The end of stdin tells of the worker's death everywhere, but a frozen trainer would not read it.
            _ = Prctl(SetParentDeathSignal, KillSignal, 0, 0, 0);
            OfferToOutOfMemoryKiller();
        }

        Frames.Greet(_reports);
    }

    public Stream Orders { get; } = Console.OpenStandardInput();

    /// <summary>Runs no exit handlers: libtorch's would pull memory from under a thread that still trains.</summary>
    public static void Die()
    {
        using var self = Process.GetCurrentProcess();
        self.Kill();
    }

    /// <summary>
    /// An epoch goes with the next report of another kind, such as a sign of life. A small network ends hundreds of them a
    /// second, and waking the worker for each would take that time from training.
    /// </summary>
    public void Send(Report report)
    {
        var frame = Frames.Encode(report);
        lock (_sending)
        {
            try
            {
                _reports.Write(frame);
                if (report.Epoch is null)
                {
                    _reports.Flush();
                }
            }
            catch (IOException)
            {
                Die();
            }
        }
    }

    public void Dispose()
    {
        _interrupt.Dispose();
        _terminate.Dispose();
        _reports.Dispose();
    }

    private static void Ignore(PosixSignalContext signal) => signal.Cancel = true;

    // From here on, whatever a library prints goes to stderr.
    private static Stream TakeStandardOutput()
    {
        Console.SetOut(Console.Error);
        if (OperatingSystem.IsWindows())
        {
            return Console.OpenStandardOutput();
        }

        var pipe = new SafeFileHandle(Duplicate(StandardOutput), ownsHandle: true);
        _ = DuplicateOnto(StandardError, StandardOutput);
        return new FileStream(pipe, FileAccess.Write, bufferSize: 0);
    }

    // When memory runs out, losing a trainer costs one attempt, and losing the worker costs all of them.
    private static void OfferToOutOfMemoryKiller()
    {
        try
        {
            File.WriteAllText("/proc/self/oom_score_adj", "1000");
        }
        catch (Exception refused) when (refused is IOException or UnauthorizedAccessException)
        {
            // The kernel then goes by size, which mostly picks a trainer too.
        }
    }

    [LibraryImport("libc", EntryPoint = "prctl")]
    private static partial int Prctl(int option, nint second, nint third, nint fourth, nint fifth);

    [LibraryImport("libc", EntryPoint = "dup")]
    private static partial int Duplicate(int descriptor);

    [LibraryImport("libc", EntryPoint = "dup2")]
    private static partial int DuplicateOnto(int descriptor, int target);
}
