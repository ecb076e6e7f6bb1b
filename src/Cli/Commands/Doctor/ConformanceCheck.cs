using System.Runtime.InteropServices;
using EegSearch.Shared;
using EegSearch.Training;
using EegSearch.Training.Diagnostics;
using EegSearch.Training.Networks.TorchScript;
using EegSearch.Training.Runtime;

namespace EegSearch.Cli.Commands.Doctor;

/// <summary>
/// <c>doctor --conformance</c>: every model on a device against the CPU, as text for a bug report.
/// </summary>
internal static class ConformanceCheck
{
    /// <summary>
    /// Each line is printed as soon as it is known, so that a crash shows which model it was.
    /// </summary>
    public static (CheckResult Result, List<ModelConformance> Models) Run(
        int? gpu,
        Action<string> print,
        CancellationToken cancellation
    )
    {
        var device = gpu is null ? TorchRuntime.Cpu : $"cuda:{gpu}";

        print(
            $"EegSearch {Release.Version}, libtorch {TorchRuntime.Version}, {RuntimeInformation.OSDescription}, {RuntimeInformation.ProcessArchitecture}"
        );
        print($"Device {device}; driver: {GpuDriver.Ask()?.ToString() ?? "none"}");
        print(
            Row("model", "against", "outputs", "gradients", "resumed", "device ms", "CPU ms", string.Empty)
        );
        var (models, failed) = (new List<ModelConformance>(), new List<string>());
        foreach (var model in Registry.Steps.Models.Where(model => model is not TorchScriptModel))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                var found = Conformance.Check(model, device);
                models.Add(found);
                failed.AddRange(found.Passes ? [] : [model.Name]);
                print(
                    Row(
                        model.Name,
                        found.Reference,
                        $"{found.Outputs:0e0}",
                        model.IsNetwork ? $"{found.Gradients:0e0}" : "-",
                        model.IsNetwork ? $"{found.Resumed:0e0}" : "-",
                        $"{found.Milliseconds:0.0}",
                        $"{found.ReferenceMilliseconds:0.0}",
                        found.Passes ? "ok" : "FAILED"
                    )
                );
            }
            catch (ExternalException fault)
            {
                failed.Add(model.Name);
                print($"{model.Name, -14} FAILED: {fault.Message.Split('\n')[0]}");
            }
        }

        return (
            failed.Count == 0
                ? new CheckResult(
                    "models",
                    CheckStatus.Ok,
                    $"all {models.Count} agree with the CPU on {device}"
                )
                : new CheckResult(
                    "models",
                    CheckStatus.Failed,
                    $"{string.Join(", ", failed)} went wrong on {device}. Paste the block above into a bug report."
                ),
            models
        );
    }

    private static string Row(params string[] cells) =>
        $"{cells[0], -14} {cells[1], -13}{string.Concat(cells[2..^1].Select(cell => $"{cell, 10}"))}  {cells[^1]}".TrimEnd();
}
