using System.CommandLine;
using EegSearch.Cli.Options;
using EegSearch.Cli.Terminal;
using EegSearch.Eeg;

namespace EegSearch.Cli.Commands.Data;

internal static class ConvertCommand
{
    public static Command Create()
    {
        var output = DataCommand.OutOption();
        var command = new ExampleCommand(
            "convert",
            "Write a recording for NumPy: X (channels x samples, microvolts), rate, channels and events",
            "eegsearch data convert S001R04.edf --out S001R04.npz"
        )
        {
            output,
        };
        RecordingOptions.AddTo(command);
        command.SetAction(
            (parsed, cancellation) =>
            {
                var path = parsed.GetRequiredValue(output);
                var summary = NpzExport.Convert(
                    parsed.GetRequiredValue(RecordingOptions.File),
                    RecordingOptions.Read(parsed),
                    path,
                    cancellation
                );
                summary.Warnings.ToList().ForEach(Output.Warning);
                if (summary.OtherRates.Count > 0)
                {
                    Output.Warning(
                        $"Left out, because their rate is not {summary.Rate} Hz: {string.Join(", ", summary.OtherRates.Keys)}."
                    );
                }

                if (summary.Rate is null)
                {
                    Output.Warning(
                        "The file stores no sampling rate, so none is written. Give it with --rate."
                    );
                }

                if (parsed.GetValue(CommonOptions.Json))
                {
                    Output.Json(summary, DataJson.Default.RecordingSummary);
                }
                else
                {
                    var segments = summary.Segments is { } count ? $"{count:N0} segments x " : string.Empty;
                    var channels = summary.Channels.Count - summary.OtherRates.Count;
                    Output.Line(
                        $"Wrote {path}: {segments}{channels} channels x {summary.Samples:N0} samples."
                    );
                }

                return Task.FromResult(ExitCode.Done);
            }
        );
        return command;
    }
}
