using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;
using EegSearch.Cli.Terminal;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Networks.TorchScript;
using EegSearch.Worker.Trainers;

namespace EegSearch.Cli.Service;

/// <summary>A module to try on examples of one shape.</summary>
internal sealed record ModuleQuestion(string Path, Settings Settings, SignalShape Example);

internal sealed record ModuleAnswer(string? Error, IReadOnlyList<string> Warnings);

/// <summary>
/// Runs <see cref="ModuleCheck"/> in a child process, because libtorch ends the process that loads a
/// module which it cannot compile. Questions and answers are lines of JSON.
/// </summary>
internal sealed partial class ModuleChecker : IDisposable
{
    /// <summary>The hidden command with which this same program is started as the child.</summary>
    public const string Command = "check-modules";

    // A module may print, so an answer is marked.
    private const string Mark = "\u001eanswer ";

    private (Process Process, Task<string> Errors)? _child;

    public static int Serve()
    {
        while (Console.ReadLine() is { } line)
        {
            var question = JsonSerializer.Deserialize(line, Json.Default.ModuleQuestion)!;
            ModuleAnswer answer;
            try
            {
                answer = new(
                    null,
                    ModuleCheck.Run(File.ReadAllBytes(question.Path), question.Settings, question.Example)
                );
            }
            catch (Exception refusal) when (refusal is InputException or ServiceException or IOException)
            {
                answer = new(refusal.Message, []);
            }

            Console.WriteLine(Mark + JsonSerializer.Serialize(answer, Json.Default.ModuleAnswer));
        }

        return ExitCode.Done;
    }

    public ModuleAnswer Ask(ModuleQuestion question, CancellationToken cancellation)
    {
        var (process, errors) = _child ??= Start();
        using (cancellation.Register(process.Kill))
        {
            process.StandardInput.WriteLine(JsonSerializer.Serialize(question, Json.Default.ModuleQuestion));
            while (process.StandardOutput.ReadLine() is { } line)
            {
                if (line.Split(Mark) is [_, var answer])
                {
                    return JsonSerializer.Deserialize(answer, Json.Default.ModuleAnswer)!;
                }
            }
        }

        cancellation.ThrowIfCancellationRequested();
        var lastWords = errors.Result.Split("what():")[^1];
        Dispose();
        return new(
            ScriptedModule
                .WhyNotLoaded(lastWords.Length > 0 ? lastWords : "It crashed, or ran out of memory.")
                .Message,
            []
        );
    }

    public void Dispose()
    {
        _child?.Process.Kill();
        _child?.Process.Dispose();
        _child = null;
    }

    // It is started as a trainer is, so that it inherits no token.
    private static (Process, Task<string>) Start()
    {
        var process = Process.Start(
            new TrainerLaunch(
                [.. TrainerLaunch.OwnCommand.SkipLast(1), Command],
                Threads: 1,
                TimeSpan.Zero
            ).StartInfo()
        )!;
        return (process, process.StandardError.ReadToEndAsync());
    }

    [JsonSerializable(typeof(ModuleQuestion))]
    [JsonSerializable(typeof(ModuleAnswer))]
    private sealed partial class Json : JsonSerializerContext;
}
