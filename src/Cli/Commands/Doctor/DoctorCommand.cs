using System.CommandLine;
using System.Text.Json.Serialization;
using EegSearch.Cli.Options;
using EegSearch.Cli.Terminal;
using EegSearch.Shared.Input;

namespace EegSearch.Cli.Commands.Doctor;

internal enum CheckStatus
{
    [JsonStringEnumMemberName("ok")]
    Ok,

    [JsonStringEnumMemberName("warning")]
    Warning,

    [JsonStringEnumMemberName("failed")]
    Failed,

    [JsonStringEnumMemberName("skipped")]
    Skipped,
}

/// <summary>The outcome of one check. Where it failed, the detail says how to mend it.</summary>
internal sealed record CheckResult(string Name, CheckStatus Status, string Detail);

/// <summary>What <c>doctor --json</c> prints.</summary>
internal sealed record DoctorReport(bool Ok, IReadOnlyList<CheckResult> Checks);

internal static class DoctorCommand
{
    public static Command Create()
    {
        var command = new ExampleCommand(
            "doctor",
            "Check libtorch, devices, the cache, the store and the server, and say how to mend what fails.",
            "eegsearch doctor",
            "eegsearch doctor --device cuda --server https://search.example.org:5051"
        )
        {
            CommonOptions.Server,
            CommonOptions.CertificateAuthority,
            CommonOptions.Database,
            TrainingOptions.Device,
            WorkerCommand.Cache,
            CommonOptions.Json,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var json = parsed.GetValue(CommonOptions.Json);
        var results = new List<CheckResult>();
        await foreach (var result in new DoctorChecks(parsed, cancellation).RunAsync())
        {
            results.Add(result);
            if (!json)
            {
                var status = result.Status == CheckStatus.Failed ? "FAILED" : Names.Of(result.Status);
                Output.Line($"{status, -8} {result.Name, -9} {result.Detail}");
            }
        }

        var report = new DoctorReport(results.All(result => result.Status != CheckStatus.Failed), results);
        if (json)
        {
            Output.Json(report, DoctorJson.Default.DoctorReport);
        }

        return report.Ok ? ExitCode.Done : ExitCode.Failed;
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true,
    UseStringEnumConverter = true
)]
[JsonSerializable(typeof(DoctorReport))]
internal sealed partial class DoctorJson : JsonSerializerContext;
