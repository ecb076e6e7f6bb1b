using System.Diagnostics;
using System.Runtime.InteropServices;

namespace EegSearch.Worker.Trainers;

/// <summary>
/// Makes a trainer process end when its worker ends, and ignore requests to stop from anyone else.
/// </summary>
internal sealed partial class ParentWatchdog : IDisposable
{
    private const int SetParentDeathSignal = 1;
    private const int KillSignal = 9;

    // Ctrl-C and Slurm signal every process of the job, but the worker still needs the trainer's checkpoint.
    private readonly PosixSignalRegistration _interrupt = PosixSignalRegistration.Create(
        PosixSignal.SIGINT,
        Ignore
    );
    private readonly PosixSignalRegistration _terminate = PosixSignalRegistration.Create(
        PosixSignal.SIGTERM,
        Ignore
    );

    public ParentWatchdog()
    {
        if (OperatingSystem.IsLinux())
        {
            // On every system stdin closes when the worker dies, but a frozen trainer would not notice that.
            _ = Prctl(SetParentDeathSignal, KillSignal, 0, 0, 0);
            RaiseOutOfMemoryScore();
        }
    }

    /// <summary>
    /// Ends this process without exit handlers: libtorch's handlers would free memory that the training
    /// thread still uses.
    /// </summary>
    public static void KillSelf()
    {
        using var self = Process.GetCurrentProcess();
        self.Kill();
    }

    public void Dispose()
    {
        _interrupt.Dispose();
        _terminate.Dispose();
    }

    private static void Ignore(PosixSignalContext signal) => signal.Cancel = true;

    // When memory runs out, the kernel should kill a trainer, which costs one attempt. Killing the worker
    // would cost every running attempt.
    private static void RaiseOutOfMemoryScore()
    {
        try
        {
            File.WriteAllText("/proc/self/oom_score_adj", "1000");
        }
        catch (Exception refused) when (refused is IOException or UnauthorizedAccessException)
        {
            // The kernel then kills the largest process, which is usually a trainer too.
        }
    }

    [LibraryImport("libc", EntryPoint = "prctl")]
    private static partial int Prctl(int option, nint second, nint third, nint fourth, nint fifth);
}
