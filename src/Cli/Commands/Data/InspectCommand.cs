using System.CommandLine;
using EegSearch.Cli.Options;
using EegSearch.Cli.Terminal;
using EegSearch.Eeg;

namespace EegSearch.Cli.Commands.Data;

internal static class InspectCommand
{
    private const int MaxEventsShown = 50;

    public static Command Create()
    {
        var command = new ExampleCommand(
            "inspect",
            "Show a recording's channels, rate, length and events",
            "eegsearch data inspect S001R04.edf",
            "eegsearch data inspect A01E.gdf --format bci-iv-2a --json"
        );
        RecordingOptions.AddTo(command);
        command.SetAction(parsed =>
        {
            var summary = RecordingSummary.Read(
                parsed.GetRequiredValue(RecordingOptions.File),
                RecordingOptions.Read(parsed)
            );
            if (parsed.GetValue(CommonOptions.Json))
            {
                Output.Json(summary, DataJson.Default.RecordingSummary);
            }
            else
            {
                Show(summary);
            }

            summary.Warnings.ToList().ForEach(Output.Warning);
            return ExitCode.Done;
        });
        return command;
    }

    private static void Show(RecordingSummary summary)
    {
        var seconds = summary.Rate is { } rate ? $" ({summary.Samples / rate:0.###} s)" : string.Empty;
        var segments = summary.Segments is { } count ? $"{count:N0} segments of " : string.Empty;
        Row("Format", summary.Format);
        if (summary.Channels.Count > 0)
        {
            const string Unknown = "not stored; give it with --rate, or 'rate' in a search file";
            Row("Rate", summary.Rate is null ? Unknown : $"{summary.Rate:0.######} Hz");
            Row("Length", $"{segments}{summary.Samples:N0} samples{seconds}");
        }

        Row("Gaps", summary.Gaps > 0 ? $"{summary.Gaps:N0}" : string.Empty);
        var taken = summary.Channels.Except(summary.LeftOut.Keys).ToList();
        Row("Channels", taken.Count == 0 ? "none of EEG" : $"{taken.Count}: {string.Join(", ", taken)}");
        foreach (var (index, line) in DatasetView.ByReason(summary.LeftOut).Index())
        {
            Row(index == 0 ? "Left out" : string.Empty, line);
        }

        Row("Events", summary.EventSources.Count == 0 ? "none" : string.Empty);
        foreach (var (source, events) in summary.EventSources)
        {
            Row("Events", $"{events.Values.Sum():N0} in {source}");
            foreach (var (label, times) in events.Take(MaxEventsShown))
            {
                Output.Line($"{times, 11:N0}  {label.ReplaceLineEndings(" ")}");
            }

            Row(
                string.Empty,
                events.Count > MaxEventsShown
                    ? $"and {events.Count - MaxEventsShown:N0} more labels, which --json lists."
                    : string.Empty
            );
        }
    }

    private static void Row(string name, string value)
    {
        if (value.Length > 0)
        {
            Output.Line($"{name, -13}{value}");
        }
    }
}
