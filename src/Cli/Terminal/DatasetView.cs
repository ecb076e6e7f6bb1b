using EegSearch.Eeg;
using Spectre.Console;
using static EegSearch.Shared.Input.Plural;

namespace EegSearch.Cli.Terminal;

/// <summary>One subject's segments, counted by class.</summary>
internal sealed record SubjectSummary(
    string Subject,
    int Segments,
    IReadOnlyDictionary<string, int> Classes,
    IReadOnlyList<string> Sessions,
    IReadOnlyList<string> Runs
);

/// <summary>What preparing a dataset found, as <c>--json</c> gives it.</summary>
internal sealed record DatasetSummary(
    string Name,
    string Hash,
    int Segments,
    IReadOnlyList<string> Channels,
    double Rate,
    int Samples,
    IReadOnlyDictionary<string, int> Classes,
    IReadOnlyList<SubjectSummary> Subjects,
    IReadOnlyList<DroppedSegment> Dropped,
    IReadOnlyList<string> Warnings,
    IReadOnlyDictionary<string, string> LeftOut,
    IReadOnlyList<string> LabelSources
);

/// <summary>Shows what preparing a dataset found.</summary>
internal static class DatasetView
{
    private const int MaxRows = 20;
    private const int MaxClassColumns = 12;

    public static DatasetSummary Summarize(string name, PreparedDataset dataset)
    {
        var table = dataset.File.Table;
        var bySubject = table.Segments.ToLookup(segment => segment.Subject);
        var subjects = table
            .Subjects()
            .Select(subject => new SubjectSummary(
                subject,
                bySubject[subject].Count(),
                CountClasses(bySubject[subject].Select(segment => segment.Label)),
                [.. bySubject[subject].Select(segment => segment.Session).Distinct()],
                [.. bySubject[subject].Select(segment => segment.Run).Distinct()]
            ));
        return new DatasetSummary(
            name,
            dataset.File.Table.Provenance?.ContentHash ?? dataset.File.Hash,
            table.Segments.Count,
            table.Channels,
            table.Rate,
            table.Samples,
            CountClasses(table.Segments.Select(segment => segment.Label)),
            [.. subjects],
            dataset.Dropped,
            dataset.Warnings,
            dataset.LeftOut,
            dataset.LabelSources
        );

        OrderedDictionary<string, int> CountClasses(IEnumerable<int> labels)
        {
            var counts = labels.CountBy(label => label).ToDictionary();
            return new(
                table.Classes.Select(
                    (className, label) => KeyValuePair.Create(className, counts.GetValueOrDefault(label))
                )
            );
        }
    }

    /// <summary>
    /// Segments by subject and class and the dropped ones on stdout, and the warnings on stderr.
    /// </summary>
    public static void Show(string name, PreparedDataset dataset)
    {
        var summary = Summarize(name, dataset);
        var source = dataset.Recordings == 0 ? "simulated" : $"from {Count(dataset.Recordings, "recording")}";
        Output.Line(
            $"Dataset {name}: {Count(summary.Segments, "segment")} of {Count(summary.Subjects.Count, "subject")}, {source}; "
                + $"{Count(summary.Channels.Count, "channel")} x {summary.Samples:N0} samples at {summary.Rate:0.###} Hz"
        );
        if (dataset.Recordings > 0)
        {
            Output.Line($"  Channels: {string.Join(", ", summary.Channels)}");
            ByReason(summary.LeftOut).ForEach(line => Output.Line($"  Left out: {line}"));
            summary.LabelSources.ToList().ForEach(line => Output.Line($"  Labels from {line}"));
        }

        ShowSubjects(summary);
        ShowDropped(summary.Dropped);
        foreach (var warning in summary.Warnings)
        {
            Output.Warning(warning);
        }
    }

    /// <summary>A line for each reason why channels are left out.</summary>
    public static List<string> ByReason(IReadOnlyDictionary<string, string> leftOut) =>
        [
            .. leftOut
                .GroupBy(channel => channel.Value, channel => channel.Key)
                .Select(same => $"{string.Join(", ", same)} ({same.Key})"),
        ];

    private static void ShowSubjects(DatasetSummary summary)
    {
        var classes = summary.Classes.Count <= MaxClassColumns ? summary.Classes.Keys.ToList() : [];
        var dropped = summary.Dropped.CountBy(segment => segment.Subject).ToDictionary();
        var table = Output.Table(["Subject", "Sessions", "Runs", .. classes, "Segments", "Dropped"]);
        foreach (var column in table.Columns.Skip(1))
        {
            column.RightAligned();
        }

        foreach (var subject in summary.Subjects)
        {
            int[] counts =
            [
                subject.Sessions.Count,
                subject.Runs.Count,
                .. classes.Select(name => subject.Classes[name]),
                subject.Segments,
                dropped.GetValueOrDefault(subject.Subject),
            ];
            table.AddTextRow([subject.Subject, .. counts.Select(count => $"{count:N0}")]);
        }

        if (summary.Subjects.Count > 1)
        {
            int[] totals =
            [
                .. classes.Select(name => summary.Classes[name]),
                summary.Segments,
                summary.Dropped.Count,
            ];
            table.AddTextRow(["all", string.Empty, string.Empty, .. totals.Select(count => $"{count:N0}")]);
        }

        Output.Answers.Write(table);
    }

    private static void ShowDropped(IReadOnlyList<DroppedSegment> dropped)
    {
        if (dropped.Count == 0)
        {
            return;
        }

        var table = Output.Table("Dropped from", "At", "Class", "Reason");
        foreach (var segment in dropped.Take(MaxRows))
        {
            var place = segment.Onset is { } onset ? $"{onset:0.###} s" : $"segment {segment.Number}";
            table.AddTextRow(segment.File, place, segment.Class, segment.Reason);
        }

        Output.Answers.Write(table);
        if (dropped.Count > MaxRows)
        {
            Output.Line($"  and {dropped.Count - MaxRows:N0} more, which --json lists.");
        }
    }
}
