using System.CommandLine;
using System.Text.Json.Serialization;
using EegSearch.Cli.Terminal;
using EegSearch.Shared.Input;

namespace EegSearch.Cli.Commands.Doctor;

internal enum Verdict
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
internal sealed record Finding(string Name, Verdict Status, string Detail);

/// <summary>What <c>doctor --json</c> prints.</summary>
internal sealed record Diagnosis(bool Ok, IReadOnlyList<Finding> Checks);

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
        command.SetAction(ExamineAsync);
        return command;
    }

    private static async Task<int> ExamineAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var json = parsed.GetValue(CommonOptions.Json);
        var findings = new List<Finding>();
        await foreach (var finding in new Examination(parsed, cancellation).RunAsync())
        {
            findings.Add(finding);
            if (!json)
            {
                var status = finding.Status == Verdict.Failed ? "FAILED" : Names.Of(finding.Status);
                Output.Line($"{status, -8} {finding.Name, -9} {finding.Detail}");
            }
        }

        var diagnosis = new Diagnosis(findings.All(finding => finding.Status != Verdict.Failed), findings);
        if (json)
        {
            Output.Json(diagnosis, DoctorJson.Default.Diagnosis);
        }

        return diagnosis.Ok ? ExitCode.Done : ExitCode.Failed;
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true,
    UseStringEnumConverter = true
)]
[JsonSerializable(typeof(Diagnosis))]
internal sealed partial class DoctorJson : JsonSerializerContext;
