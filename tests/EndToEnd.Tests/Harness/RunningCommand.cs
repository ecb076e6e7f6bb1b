using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace EegSearch.EndToEnd.Tests.Harness;

internal enum Signal
{
    Interrupt,
    Terminate,
    Kill,
    Freeze,
    Thaw,
}

internal sealed record Outcome(int ExitCode, string Stdout, string Stderr)
{
    /// <summary>The JSON on stdout, of a command that must have succeeded.</summary>
    public JsonElement Json => JsonElement.Parse(Succeeded().Stdout);

    public Outcome Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}:\n{Stderr}\n{Stdout}");
        return this;
    }
}

/// <summary>A process that a test started. Disposing it kills it and its children.</summary>
internal sealed class RunningCommand : IDisposable
{
    /// <summary>
    /// A limit on every wait, so that a hang fails one test and not the whole run. It is no measure of speed.
    /// </summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly StringBuilder _stderr = new();
    private readonly Process _process;
    private readonly Task<string> _stdout;
    private readonly Task _stderrClosed;
    private TaskCompletionSource _wrote = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public RunningCommand(ProcessStartInfo start)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        _process = Process.Start(start)!;
        _process.StandardInput.Close();
        _stdout = Task.Factory.StartNew(_process.StandardOutput.ReadToEnd, TaskCreationOptions.LongRunning);
        _stderrClosed = Task.Factory.StartNew(ReadStderr, TaskCreationOptions.LongRunning);
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public string Stderr
    {
        get
        {
            lock (_stderr)
            {
                return _stderr.ToString();
            }
        }
    }

    public static void Send(int process, Signal signal) =>
        _ = Kill(
            process,
            signal switch
            {
                Signal.Interrupt => 2,
                Signal.Kill => 9,
                Signal.Terminate => 15,
                Signal.Freeze => OperatingSystem.IsLinux() ? 19 : 17,
                _ => OperatingSystem.IsLinux() ? 18 : 19,
            }
        );

    public void Send(Signal signal)
    {
        if (!HasExited)
        {
            Send(Id, signal);
        }
    }

    /// <summary>Waits until stderr matches.</summary>
    public async Task<Match> SaysAsync(string pattern)
    {
        while (true)
        {
            var (wrote, closed) = (Volatile.Read(ref _wrote).Task, _stderrClosed.IsCompleted);
            if (Regex.Match(Stderr, pattern) is { Success: true } match)
            {
                return match;
            }

            Assert.False(closed, $"The process ended without saying '{pattern}':\n{Stderr}");
            await Task.WhenAny(wrote, _stderrClosed).WaitAsync(Patience);
        }
    }

    public async Task<Outcome> EndsAsync()
    {
        var ended = Task.WhenAll(_process.WaitForExitAsync(), _stdout, _stderrClosed);
        await ended
            .WaitAsync(Patience)
            .ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
            );
        Assert.True(ended.IsCompleted, $"The process did not end:\n{Stderr}");
        return new Outcome(_process.ExitCode, await _stdout, Stderr);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit(Patience);
        _process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);

    private void ReadStderr()
    {
        var reader = _process.StandardError;
        while (reader.ReadLine() is { } line)
        {
            lock (_stderr)
            {
                _stderr.AppendLine(line);
            }

            Interlocked
                .Exchange(ref _wrote, new(TaskCreationOptions.RunContinuationsAsynchronously))
                .SetResult();
        }
    }
}
