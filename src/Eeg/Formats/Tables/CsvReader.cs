using System.Globalization;
using System.Runtime.InteropServices;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Tables;

/// <summary>
/// A table with a row for each sample and a column for each channel, and perhaps a time and a marker.
/// </summary>
internal sealed class CsvReader
{
    private const int BatchValues = 1 << 16;

    // Time stamps from a computer's clock drift by this much against an amplifier's rate.
    private const double ClockDrift = 0.02;

    private readonly TextTable _table;
    private readonly SignalColumns _columns;
    private readonly NumberStyle _style;
    private readonly List<float> _values = [];
    private readonly List<double> _times = [];
    private readonly List<Marker> _markers = [];
    private readonly List<long> _breaks = [];
    private readonly List<string> _warnings = [];
    private Marker _previous = new(string.Empty, 0);
    private long _samples;

    private CsvReader(TextTable table, ReadOptions options)
    {
        _table = table;
        _columns = new SignalColumns(table, options);
        _style = new NumberStyle(table, [_columns.Time, .. _columns.Signals.Select(signal => signal.Column)]);
    }

    public static Recording Read(ByteSource file, ReadOptions options) => OpenFiles.Use(file, files =>
        {
            var format = files.Path.EndsWith(".tsv", StringComparison.OrdinalIgnoreCase) ? "tsv" : "csv";
            if (EventsTable.Recognize(files.Path) is { } events)
            {
                // With no signals, a rate of 1 keeps the onsets in seconds.
                return events.ApplyTo(
                    new Recording(files.Path, "events", 1, [], new JoinedSource(files))
                    {
                        RateIsAssumed = true,
                    },
                    options.Marker
                );
            }

            var table = TextTable.Open(files.Path, rows => SignalColumns.FindHeader(rows, options.Marker))
                ?? throw new InputException(
                    files.Path,
                    "This is not a table of signals, with a header and then a row of numbers for each sample."
                );
            return new CsvReader(table, options).Read(files, format, options);
        });

    private Recording Read(OpenFiles files, string format, ReadOptions options)
    {
        ReadRows(files.Scratch);
        if (_samples == 0 || _columns.Signals.Count == 0)
        {
            throw new InputException(
                files.Path,
                "The table has no signals: it needs a column of numbers for each channel."
            );
        }

        if (_columns.Ignored.Count > 0)
        {
            _warnings.Add(
                $"Columns {MessageText.List(_columns.Ignored)} hold text, and are left out. 'marker' can name one as the events."
            );
        }

        var (measured, timeline) = TimeColumn.Read(_times);
        var rate =
            measured is null || Math.Abs((options.Rate / measured) - 1 ?? 1) < ClockDrift
                ? options.Rate
                : measured;
        var array = StoredArray.Packed(
            files.Scratch,
            0,
            NumberType.Float32,
            [_columns.Signals.Count, _samples],
            columnMajor: true
        );
        var source = new ArraySource(array, ArrayAxis.Single, array.Axes[0], array.Axes[1], _ => 1, files);
        return new Recording(
            files.Path,
            format,
            rate ?? Recording.AssumedRate,
            [.. _columns.Signals.Select(signal => signal.Channel)],
            source
        )
        {
            RateIsAssumed = rate is null,
            NamesAreAssumed = _table.Header is null,
            Markers = _markers,
            Timeline = _breaks.Count > 0 ? Timeline.BrokenAt(_breaks.Concat(timeline.Breaks)) : timeline,
            Warnings = [.. _table.Warnings, .. _warnings],
        };
    }

    private void ReadRows(ByteSource numbers)
    {
        var needed = _columns.Signals.Select(signal => signal.Column + 1).DefaultIfEmpty().Max();
        TableRow? broken = null;
        foreach (var row in _table.Rows().Where(row => row.Line != _columns.Units?.Line))
        {
            // Only the last row may be short, because a recorder that crashed leaves such a row.
            if ((broken ?? (row.Width > _columns.Width ? row : null)) is { } wrong)
            {
                throw _table.Error(
                    wrong,
                    $"The row has {wrong.Width} cells, and the table has {_columns.Width} columns."
                );
            }

            if (row.Cells.Length < needed)
            {
                broken = row;
                continue;
            }

            Add(row);
            if (_values.Count >= BatchValues)
            {
                Flush(numbers);
            }
        }

        Flush(numbers);
        if (broken is not null)
        {
            _warnings.Add($"The last row (line {broken.Line:N0}) is cut short, and is left out.");
        }
    }

    private void Flush(ByteSource numbers)
    {
        numbers.Append(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_values)));
        _values.Clear();
    }

    private void Add(TableRow row)
    {
        foreach (var (column, channel, gain) in _columns.Signals)
        {
            var cell = row[column];
            var value = _style.Parse(cell)
                ?? (
                    TextTable.IsMissing(cell)
                        ? double.NaN
                        : throw _table.Error(row, _style.DescribeError(cell, channel.Name))
                );
            _values.Add((float)(value * gain));
        }

        if (_columns.Time >= 0)
        {
            _times.Add(ReadTime(row));
        }

        AddMarker(row);
        _samples++;
    }

    private double ReadTime(TableRow row)
    {
        var cell = row[_columns.Time];
        if (_style.Parse(cell) is { } number)
        {
            return number * _columns.TimeUnit;
        }

        if (NumberStyle.IsNumber(cell))
        {
            throw _table.Error(row, _style.DescribeError(cell, _table.Header![_columns.Time]));
        }

        // Only differences between times matter, so the date is ignored. Midnight then reads as a pause.
        var clock = cell.Split(' ', 'T')[^1].TrimEnd('Z').Split('+')[0];
        return TimeOnly.TryParse(clock, CultureInfo.InvariantCulture, out var time)
            ? time.ToTimeSpan().TotalSeconds
            : double.NaN;
    }

    // A marker may be written once or held for many rows, so an event is where it changes.
    private void AddMarker(TableRow row)
    {
        var cell = row[_columns.Marker];
        var label = _style.Parse(cell) switch
        {
            null => TextTable.IsMissing(cell) ? string.Empty : cell,
            0 or double.NaN => string.Empty,
            var code => ClassSpec.Key(Variable.Format(code.Value)),
        };
        string? Group(int column, string? before) => row[column].Length > 0 ? row[column] : before;
        var subject = Group(_columns.Subject, _previous.Subject);
        var session = Group(_columns.Session, _previous.Session);
        var run = Group(_columns.Run, _previous.Run);
        var regrouped = (subject, session, run) != (_previous.Subject, _previous.Session, _previous.Run);
        if (regrouped)
        {
            _breaks.Add(_samples);
        }

        if (regrouped || label != _previous.Label)
        {
            _previous = new Marker(label, _samples)
            {
                Subject = subject,
                Session = session,
                Run = run,
            };
            if (label.Length > 0)
            {
                Limits.Check(_table.Path, _markers.Count + 1, Limits.MaxEvents, "events");
                _markers.Add(_previous);
            }
        }
    }
}
