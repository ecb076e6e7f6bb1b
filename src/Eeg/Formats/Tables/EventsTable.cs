using System.Globalization;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Tables;

/// <summary>
/// A table of events, as in BIDS: <c>onset</c> in seconds or <c>sample</c> from 0, and a label.
/// </summary>
internal sealed class EventsTable
{
    private static readonly string[] _onsets =
    [
        "onset",
        "onset s",
        "onset sec",
        "onset seconds",
        "time",
        "time s",
        "seconds",
    ];
    private static readonly string[] _milliseconds = ["onset ms", "time ms"];
    private static readonly string[] _samples = ["sample", "onset sample"];

    private static readonly string[] _labels =
    [
        "trial_type",
        "label",
        "class",
        "condition",
        "event",
        "event_type",
        "type",
        "marker",
        "description",
        "y",
        "value",
        "code",
        "trigger",
    ];

    private readonly TextTable _table;

    private EventsTable(TextTable table) => _table = table;

    public static EventsTable Open(string path) =>
        new(
            TextTable.Open(path, rows =>
                FindHeader(rows, [.. _onsets, .. _milliseconds, .. _samples, .. _labels], minWidth: 2)
            )
                ?? TextTable.Open(path, rows => FindHeader(rows, _labels, minWidth: 1))
                ?? throw new InputException(
                    path,
                    "An events table needs a header with 'onset' (seconds) or 'sample', and 'trial_type' or 'label'."
                )
        );

    /// <summary>Null for a table that is not clearly a table of events, such as a table of signals.</summary>
    public static EventsTable? Recognize(string path) =>
        TextTable.Open(path, rows => FindHeader(rows, ["onset", "onset s", "onset ms"], minWidth: 2))
            is { } table
            ? new EventsTable(table)
            : null;

    public bool HasColumn(string name) => _table.Column(name) >= 0;

    /// <summary>
    /// The recording with these events in place of its own. In a file that is already cut, each row labels a
    /// segment.
    /// </summary>
    public Recording ApplyTo(Recording recording, string? labelColumn)
    {
        var named = labelColumn is not null && HasColumn(labelColumn);
        int[] labels = named
            ? [_table.Column(labelColumn!)]
            : [.. _labels.Select(name => _table.Column(name)).Where(column => column >= 0)];
        if (labels.Length == 0)
        {
            throw _table.Error(
                _table.Header!,
                "No column is called 'trial_type' or 'label'. Name the one with the labels under 'marker': "
                    + $"{MessageText.List(_table.Header!.Cells)}."
            );
        }

        var subject = _table.Column("subject");
        var session = _table.Column("session");
        var run = _table.Column("run");
        var rows = _table.Rows().Take(Limits.MaxEvents + 1).ToList();
        Limits.Check(_table.Path, rows.Count, Limits.MaxEvents, "events");
        var markers = rows.ConvertAll(row =>
        {
            CheckWidth(row, labels[0]);
            var names = labels.Select(column => row[column]).Where(cell => !IsUnlabelled(cell)).ToList();
            string? Group(int column) => TextTable.IsMissing(row[column]) ? null : row[column];
            return new Marker(names.FirstOrDefault(string.Empty), 0)
            {
                Aliases = recording.Precut is null ? [] : [.. names.Skip(1)],
                Source = SourceOf(labels.FirstOrDefault(column => !IsUnlabelled(row[column]), labels[0])),
                Subject = Group(subject),
                Session = Group(session),
                Run = Group(run),
            };
        });
        recording = recording with { Warnings = [.. recording.Warnings, .. _table.Warnings] };
        return recording.Precut is { } precut
            ? Label(recording, precut, markers)
            : Place(recording, rows, markers, labels);
    }

    /// <summary>Unlike in <see cref="TextTable.IsMissing"/>, "none" and "-" count as labels, because they can be names of classes.</summary>
    public static bool IsUnlabelled(string cell) => cell.ToLowerInvariant() is "" or "n/a" or "nan" or "#n/a";

    // The header is the row with the most of these names, so that a title which contains one name is not
    // taken for the header.
    private static int? FindHeader(IReadOnlyList<TableRow> rows, string[] names, int minWidth)
    {
        var keys = names.Select(TextTable.Key).ToHashSet();
        var best = rows.Index()
            .Where(row => row.Item.Width >= minWidth && !row.Item.Cells.Any(NumberStyle.IsNumber))
            .Select(row =>
                (row.Index, Known: row.Item.Cells.Count(cell => keys.Contains(TextTable.Key(cell))))
            )
            .DefaultIfEmpty()
            .MaxBy(row => row.Known);
        return best.Known > 0 ? best.Index : null;
    }

    private string SourceOf(int column) => $"column '{_table.Header![column]}' of the events table";

    // MNE writes onsets as dates. They count from the recording's start, or from 1970 if that is not known.
    private double? SecondsAt(TableRow row, int column, Recording recording)
    {
        if (
            row[column] is not [_, _, _, _, '-', ..]
            || !DateTime.TryParse(
                row[column],
                CultureInfo.InvariantCulture,
                DateTimeStyles.AdjustToUniversal,
                out var date
            )
        )
        {
            return null;
        }

        var start =
            date.Year == 1970 || recording.Samples == 0
                ? DateTime.UnixEpoch
                : recording.Started
                    ?? throw _table.Error(
                        row,
                        $"The onset is a date, and {Path.GetFileName(recording.Path)} does not say when it began. Give onsets in seconds."
                    );
        return (date - start).TotalSeconds - (recording.FirstSample / recording.Rate);
    }

    private void CheckWidth(TableRow row, int label)
    {
        if (row.Width > _table.Header!.Cells.Length || row.Cells.Length <= label)
        {
            throw _table.Error(
                row,
                $"The row has {row.Cells.Length} cells, and the header has {_table.Header.Width}."
            );
        }
    }

    private Recording Label(Recording recording, Precut precut, List<Marker> markers) =>
        markers.Count == precut.Count
            ? recording with
            {
                Classes = null,
                Markers =
                [
                    .. markers.Zip(recording.Markers, (row, own) =>
                        row with
                        {
                            Sample = own.Sample,
                            Subject = row.Subject ?? own.Subject,
                            Session = row.Session ?? own.Session,
                            Run = row.Run ?? own.Run,
                        }
                    ),
                ],
            }
            : throw new InputException(
                _table.Path,
                $"The table has {markers.Count:N0} rows for the {precut.Count:N0} segments of {Path.GetFileName(recording.Path)}."
            );

    private Recording Place(Recording recording, List<TableRow> rows, List<Marker> markers, int[] labels)
    {
        var seconds = _table.Column(_onsets);
        var milliseconds = _table.Column(_milliseconds);
        var sample = _table.Column(_samples);
        var duration = _table.Column("duration");
        if (Math.Max(seconds, Math.Max(milliseconds, sample)) < 0)
        {
            throw _table.Error(
                _table.Header!,
                "The table needs a column 'onset', in seconds from the start of the recording, or 'sample'."
            );
        }

        var style = new NumberStyle(_table, [seconds, milliseconds, duration]);
        var (placed, others) = (new List<Marker>(), new List<Marker>());
        foreach (var (row, marker) in rows.Zip(markers))
        {
            double? Number(int column) =>
                TextTable.IsMissing(row[column]) ? null
                : style.Parse(row[column]) is { } number && double.IsFinite(number) ? number
                : throw _table.Error(row, style.DescribeError(row[column], _table.Header![column]));
            var clock =
                (SecondsAt(row, seconds, recording) ?? Number(seconds) ?? (Number(milliseconds) / 1000))
                * recording.Rate;
            var position = clock is { } time ? recording.Timeline.SampleAt(time) : Number(sample);
            if (position is { } at && marker.Label.Length > 0)
            {
                placed.Add(marker with { Sample = at, Duration = (Number(duration) ?? 0) * recording.Rate });
                others.AddRange(
                    labels
                        .Where(column => !IsUnlabelled(row[column]))
                        .Skip(1)
                        .Select(column => placed[^1] with { Label = row[column], Source = SourceOf(column) })
                );
            }
        }

        recording = recording.WithEvents(placed, others) with { Sources = [.. labels.Select(SourceOf)] };
        return placed.Count == rows.Count
            ? recording
            : recording.Warn(
                $"{Path.GetFileName(_table.Path)} has {Plural.Count(rows.Count - placed.Count, "row")} with no onset or no "
                    + "label."
            );
    }
}
