using System.Globalization;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Tables;

/// <summary>A table with a row for each sample and a column for each channel, and perhaps a time and a marker.</summary>
internal sealed class CsvReader
{
    // A rate that the table or the user states is believed if the time stamps come this near to it.
    private const double MaxRateError = 0.02;

    // A lower rate most likely means that the times are not in seconds.
    private const double MinRate = 8;

    private const double SecondsInDay = 86_400;

    private readonly TextTable _table;
    private readonly SignalColumns _columns;
    private readonly NumberStyle _style;
    private readonly TableEvents _events;
    private readonly NumberLog<float> _values;
    private readonly NumberLog<double> _stamps;
    private readonly double? _statedRate;
    private readonly List<string> _warnings = [];
    private readonly HashSet<int> _unreadable = [];
    private (string Cell, string Label) _marker = (string.Empty, string.Empty);
    private string? _trial;
    private double _time = double.NaN;
    private double _days;
    private long _samples;

    private CsvReader(OpenFiles files, TextTable table, ReadOptions options)
    {
        (_table, _columns, _statedRate) = (
            table,
            new SignalColumns(table, options),
            HeadsetColumns.StatedRate(table)
        );
        _style = new NumberStyle(table, [_columns.Time, .. _columns.Signals.Select(signal => signal.Column)]);
        _events = new TableEvents(table.Path, $"column '{_columns.MarkerName}'");
        (_values, _stamps) = (new NumberLog<float>(files.Scratch), new NumberLog<double>(files.NewScratch()));
    }

    public static bool HasSignature(ByteSource file) => file.Head(8).AsSpan().SequenceEqual("%OpenBCI"u8);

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
            return new CsvReader(files, table, options).Read(files, format, options);
        });

    private Recording Read(OpenFiles files, string format, ReadOptions options)
    {
        ReadRows();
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

        var trials = _events.CutTrials(isNumbered: _columns.Trial >= 0);
        var clock =
            _stamps.Count == _samples ? SampleClock.Fit(_stamps, _events.Breaks.Concat(trials ?? [])) : null;
        if (clock?.MeasuredRate < MinRate && (options.Rate ?? _statedRate) is null)
        {
            _warnings.Add(
                $"If its times are in seconds, the table has only {clock.MeasuredRate:0.###} rows a second, too few for EEG."
            );
        }

        var rate = RateOf(clock?.MeasuredRate >= MinRate ? clock : null, options);
        var array = StoredArray.Packed(
            _values.Flush(),
            0,
            NumberType.Float32,
            [_columns.Signals.Count, _samples],
            columnMajor: true
        );
        var source = new ArraySource(array, ArrayAxis.Single, array.Axes[0], array.Axes[1], _ => 1, files);
        var timeline = clock is null ? Timeline.Unbroken : clock.TimelineAt(rate ?? clock.Rate);
        var recording = new Recording(
            files.Path,
            format,
            rate ?? Recording.AssumedRate,
            [.. _columns.Signals.Select(signal => signal.Channel)],
            source
        )
        {
            RateIsAssumed = rate is null,
            NamesAreAssumed = _columns.NamesAreAssumed,
            Timeline = (
                clock?.MeasuredRate >= MinRate ? timeline : Timeline.BrokenAt(timeline.Breaks)
            ).WithBreaks(_events.Breaks),
            Warnings = [.. _table.Warnings, .. _warnings],
        };
        return _events.ApplyTo(recording, trials, options);
    }

    private double? RateOf(SampleClock? clock, ReadOptions options)
    {
        var stated = _statedRate ?? options.Rate;
        if (clock is null || Math.Abs((stated / clock.MeasuredRate) - 1 ?? 1) < MaxRateError)
        {
            return stated;
        }

        if (_statedRate is null)
        {
            return clock.Rate;
        }

        _warnings.Add(
            $"The table states {_statedRate} Hz, which is used, but its time stamps give {clock.MeasuredRate:0.#} Hz."
        );
        return _statedRate;
    }

    private void ReadRows()
    {
        // Only the EEG must be whole, since programs leave off the empty cells of slower sensors.
        var eeg = _columns
            .Signals.Where(signal => signal.Channel.Kind == ChannelKind.Eeg)
            .DefaultIfEmpty(_columns.Signals.Count > 0 ? _columns.Signals[^1] : default)
            .Select(signal => signal.Column)
            .ToArray();
        var needed = eeg.Max() + 1;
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
            }
            else if (
                LabelOf(row[_columns.Marker]) is { Length: > 0 } label
                && !NumberStyle.IsNumber(label)
                && Array.TrueForAll(eeg, column => row[column].Length == 0)
            )
            {
                // Mind Monitor gives each event a row of its own, between two samples.
                _events.AddExact(label, _samples, 0);
            }
            else
            {
                Add(row);
            }
        }

        if (broken is not null)
        {
            _warnings.Add($"The last row (line {broken.Line:N0}) is cut short, and is left out.");
        }
    }

    private void Add(TableRow row)
    {
        for (var index = 0; index < _columns.Signals.Count; index++)
        {
            var (column, channel, gain) = _columns.Signals[index];
            var cell = row[column];
            var value = _style.Parse(cell)
                ?? (
                    TextTable.IsMissing(cell) ? double.NaN
                    : channel.Kind == ChannelKind.Eeg
                        ? throw _table.Error(row, _style.DescribeError(cell, channel.Name))
                    : Unreadable(row, column, "a number")
                );
            _values.Add((float)(value * gain));
        }

        var before = _time;
        _time = _columns.Time >= 0 && ReadTime(row) is var time && double.IsFinite(time) ? time : _time;
        if (double.IsFinite(_time))
        {
            // A row without a time gets that of the row before, or else of the first row that has one.
            while (_stamps.Count <= _samples)
            {
                _stamps.Add(_time);
            }
        }

        var trial = _columns.Trial >= 0 && row[_columns.Trial].Length > 0 ? row[_columns.Trial] : _trial;
        var startsTrial = trial != _trial || (_columns.Trial < 0 && _time < before - 0.1);
        var label =
            _columns.EventTime >= 0 && _columns.EventTime != _columns.Marker
                ? AddTimedEvents(row)
                : LabelOf(row[_columns.Marker]);
        _events.Add(
            _samples++,
            label,
            (Group(_columns.Subject), Group(_columns.Session), Group(_columns.Run)),
            startsTrial,
            _time
        );
        _trial = trial;

        string? Group(int column) => row[column].Length > 0 ? row[column] : null;
    }

    // OpenViBE lists a row's events, their times and their lengths, each joined by colons. The row itself gets no label.
    private string AddTimedEvents(TableRow row)
    {
        var (times, lengths) = (row[_columns.EventTime].Split(':'), row[_columns.EventDuration].Split(':'));
        foreach (
            var (index, code) in row[_columns.Marker]
                .Split(':', StringSplitOptions.RemoveEmptyEntries)
                .Index()
        )
        {
            var later = _style.Parse(times.ElementAtOrDefault(index) ?? string.Empty) - _time ?? 0;
            var length = _style.Parse(lengths.ElementAtOrDefault(index) ?? string.Empty) ?? 0;
            _events.AddExact(LabelOf(code), _samples + (later * _statedRate ?? 0), length * _statedRate ?? 0);
        }

        return string.Empty;
    }

    private double ReadTime(TableRow row)
    {
        var cell = row[_columns.Time];
        if (_style.Parse(cell) is { } number)
        {
            // A count since 1970 shows its unit by its size.
            return number
                * (
                    number > 1e17 ? 1e-9
                    : number > 1e14 ? 1e-6
                    : number > 1e11 ? 1e-3
                    : _columns.TimeUnit
                );
        }

        if (NumberStyle.IsNumber(cell))
        {
            throw _table.Error(row, _style.DescribeError(cell, _table.Header?[_columns.Time] ?? "time"));
        }

        // Only differences between times matter, so the date is ignored, and a jump back by half a day is midnight.
        var clock = cell.Split(' ', 'T')[^1].TrimEnd('Z').Split('+')[0];
        if (!TimeOnly.TryParse(clock, CultureInfo.InvariantCulture, out var time))
        {
            return TextTable.IsMissing(cell) ? double.NaN : Unreadable(row, _columns.Time, "a time");
        }

        var seconds = time.ToTimeSpan().TotalSeconds;
        _days += seconds + (_days * SecondsInDay) < _time - (SecondsInDay / 2) ? 1 : 0;
        return seconds + (_days * SecondsInDay);
    }

    // Outside the EEG, a cell that cannot be read is no reason to refuse a recording.
    private double Unreadable(TableRow row, int column, string kind)
    {
        if (_unreadable.Add(column))
        {
            _warnings.Add(
                $"Line {row.Line:N0} has {MessageText.Quote(row[column])} in column {column + 1}, which is not {kind}. The row is read as a sample without it."
            );
        }

        return double.NaN;
    }

    // Most rows repeat the cell before, so the last label is remembered.
    private string LabelOf(string cell)
    {
        if (cell != _marker.Cell)
        {
            _marker = (
                cell,
                _style.Parse(cell) switch
                {
                    null => TextTable.IsMissing(cell) ? string.Empty : cell,
                    double.NaN => string.Empty,
                    var code => ClassSpec.Key(Variable.Format(code.Value)),
                }
            );
        }

        return _marker.Label;
    }
}
