using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace EegSearch.Worker.Trainers;

/// <summary>A trainer process's stdin and stdout, which carry only messages from and to its worker.</summary>
internal sealed partial class ParentPipes : IDisposable
{
    private const int StandardOutput = 1;
    private const int StandardError = 2;
    private const int BufferBytes = 32 << 10;

    private readonly BufferedStream _reports = new(TakeStandardOutput(), BufferBytes);
    private readonly Lock _sending = new();

    public ParentPipes() => MessageFraming.WritePreamble(_reports);

    public Stream Requests { get; } = Console.OpenStandardInput();

    /// <summary>
    /// An epoch report is buffered until the next report of another kind, such as a heartbeat. A small
    /// network ends hundreds of epochs a second, and waking the worker for each would slow training.
    /// </summary>
    public void Send(Report report)
    {
        var frame = MessageFraming.Encode(report);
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
                ParentWatchdog.KillSelf();
            }
        }
    }

    public void Dispose() => _reports.Dispose();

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

    [LibraryImport("libc", EntryPoint = "dup")]
    private static partial int Duplicate(int descriptor);

    [LibraryImport("libc", EntryPoint = "dup2")]
    private static partial int DuplicateOnto(int descriptor, int target);
}
