using System.Text.RegularExpressions;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Tables;

/// <summary>What each column of a table of signals is for.</summary>
internal sealed partial class SignalColumns
{
    private static readonly string[] _markers =
    [
        "marker",
        "markers",
        "marker0",
        "marker channel",
        "marker value",
        "marker value int",
        "elements",
        "event",
        "events",
        "event id",
        "trigger",
        "triggers",
        "trig",
        "stim",
        "stimulus",
        "STI 014",
        "label",
        "labels",
        "class",
        "annotation",
        "annotations",
        "condition",
        "trial_type",
        "status",
        "target",
        "y",
    ];

    private static readonly string[] _times =
    [
        "time",
        "times",
        "timestamp",
        "timestamps",
        "t",
        "time s",
        "time sec",
        "seconds",
        "timestamp s",
    ];
    private static readonly string[] _milliseconds = ["time ms", "timestamp ms", "ms"];
    private static readonly string[] _counters =
    [
        "",
        "index",
        "sample",
        "samples",
        "sample index",
        "sample number",
        "Unnamed: 0",
        "epoch",
        "trial",
        "row",
        "event date",
        "event duration",
    ];
    private static readonly HashSet<string> _known =
    [
        .. _markers.Concat(_times).Concat(_milliseconds).Select(TextTable.Key),
    ];

    public SignalColumns(TextTable table, ReadOptions options)
    {
        var header = table.Header;
        Units = header is not null && table.Sample is [var first, ..] && IsUnitsRow(first) ? first : null;
        var sample = table.Sample.Where(row => row != Units).ToList();
        Width = Math.Max(header?.Width ?? 0, header is null ? sample.Max(row => row.Width) : 0);
        Limits.Check(table.Path, Width, Limits.MaxChannels, "columns");
        // A table without a header keeps the names E1, E2 and so on, whatever its columns are known to be.
        var listed = header is null ? HeadsetColumns.ListedTitles(table) : null;
        var titles = header?.Cells ?? listed ?? HeadsetColumns.ImpliedTitles(table, Width) ?? [];
        NamesAreAssumed = header is null && listed is null;
        var titled = table with { Header = new TableRow(0, titles) };
        var numbers = Enumerable.Range(0, Width).Where(at => !HoldsOnlyText(at)).ToList();
        string NameOf(int at) => NamesAreAssumed ? $"E{numbers.IndexOf(at) + 1}" : titled.Header![at];

        // Beside X and Z, Y is an axis of a motion sensor.
        var axes =
            titled.Column("x") >= 0 || titled.Column("z") >= 0
                ? (int[])[titled.Column("x"), titled.Column("y"), titled.Column("z")]
                : [];
        Marker =
            options.Marker is null ? titled.Column(axes.Length > 0 ? _markers[..^1] : _markers)
            : NamesAreAssumed
                ? numbers.FirstOrDefault(at => Shared.Input.Names.Match(NameOf(at), options.Marker), -1)
            : titled.Column(options.Marker);
        if (options.Marker is not null && Marker < 0)
        {
            throw new InputException(
                table.Path,
                $"There is no column '{options.Marker}'. {Spelling.Advise(options.Marker, Enumerable.Range(0, Width).Select(NameOf))}"
            );
        }

        var openVibeTime = Array.FindIndex(titles, HeadsetColumns.IsOpenVibeTime);
        Time = new[] { openVibeTime, titled.Column(_milliseconds), titled.Column(_times) }.FirstOrDefault(
            at => at >= 0,
            -1
        );
        TimeUnit = (Time >= 0 && Time == titled.Column(_milliseconds)) || Units?[Time] == "ms" ? 1e-3 : 1;
        (Subject, Session, Run) = (titled.Column("subject"), titled.Column("session"), titled.Column("run"));

        // OpenViBE's "Epoch" numbers its buffers, and not trials.
        Trial = openVibeTime >= 0 ? -1 : titled.Column("epoch", "trial", "trial number", "trial id");
        (EventTime, EventDuration) =
            openVibeTime >= 0 ? (titled.Column("event date"), titled.Column("event duration")) : (-1, -1);

        var counters = _counters.Concat(_times).Select(TextTable.Key).ToHashSet();
        bool IsCounterOrTime(int at) => header is not null && counters.Contains(TextTable.Key(header[at]));
        bool HoldsOnlyText(int at)
        {
            var cells = sample.Select(row => row[at]).Where(cell => !TextTable.IsMissing(cell));
            return cells.Any() && !cells.Any(NumberStyle.IsNumber);
        }

        var rest = Enumerable
            .Range(0, Width)
            .Except([Marker, Time, Subject, Session, Run, Trial])
            .Where(at => !IsCounterOrTime(at))
            .ToLookup(HoldsOnlyText);
        var isHeadset = titles.Any(HeadsetColumns.IsElectrode);
        List<int> texts =
        [
            .. rest[true].Where(at => !isHeadset && ChannelRoles.Of(titled.Header![at]) != "a clock"),
        ];
        Marker = Marker < 0 && texts is [var only] ? only : Marker;
        MarkerName =
            Marker < 0 ? null
            : HoldsOnlyText(Marker) && NamesAreAssumed ? $"{Marker + 1}"
            : NameOf(Marker);
        Ignored = [.. texts.Where(at => at != Marker).Select(at => header?[at] ?? $"{at + 1}")];
        Signals =
        [
            .. rest[false].Select(at => WithRole(Describe(at, NameOf(at), options), titled.Header![at])),
        ];

        (int, Channel, double) WithRole((int Column, Channel Channel, double Gain) signal, string title)
        {
            var role =
                axes.Contains(signal.Column) ? "motion"
                : isHeadset && !HeadsetColumns.IsElectrode(title)
                    ? ChannelRoles.Of(title) ?? "not one of the headset's electrodes"
                : _known.Contains(TextTable.Key(title)) ? "a marker or label"
                : null;
            return signal with { Channel = role is null ? signal.Channel : signal.Channel.AsOther(role) };
        }
    }

    public bool NamesAreAssumed { get; }

    public string? MarkerName { get; }

    public int Trial { get; }

    /// <summary>OpenViBE's columns with the exact time and the length of a row's events.</summary>
    public int EventTime { get; }

    public int EventDuration { get; }

    public int Width { get; }

    /// <summary>A row of units below the header, where there is one.</summary>
    public TableRow? Units { get; }

    /// <summary>
    /// The column's position, or -1 if there is none. The same holds for the other columns.
    /// </summary>
    public int Marker { get; }

    public int Time { get; }

    public double TimeUnit { get; }

    public int Subject { get; }

    public int Session { get; }

    public int Run { get; }

    /// <summary>Columns of text that are not the marker.</summary>
    public IReadOnlyList<string> Ignored { get; }

    public IReadOnlyList<(int Column, Channel Channel, double Gain)> Signals { get; }

    /// <summary>
    /// The row that names the columns, -1 where numbers start at once, and null where there are no numbers.
    /// </summary>
    public static int? FindHeader(IReadOnlyList<TableRow> rows, string? marker)
    {
        static int Numbers(TableRow row) => row.Cells.Count(NumberStyle.IsNumber);
        bool Names(TableRow row) =>
            row.Cells.Any(cell => cell == marker || _known.Contains(TextTable.Key(cell)));
        var data = rows.Index()
            .Where(row => row.Item.Cells.Length > 1 && Numbers(row.Item) > 0)
            .Select(row => (row.Index, Numbers: Numbers(row.Item)))
            .ToList();
        if (data.Count == 0 || data.Count * 2 < rows.Count - 50)
        {
            return null;
        }

        // A title may hold a number or two, so the header is the last row of names before the rows that are
        // mostly numbers.
        var usual = data.Select(row => row.Numbers).Order().ElementAt(data.Count / 2);
        var first = data.Where(row => row.Numbers * 2 > usual)
            .Select(row => row.Index)
            .FirstOrDefault(index => rows.Skip(index).Take(3).All(row => Numbers(row) > 0), data[0].Index);
        var above = first > 0 && IsUnitsRow(rows[first - 1]) ? first - 2 : first - 1;
        var named = above >= 0 && rows[above].Width >= Math.Max(2, usual);

        // A row of mostly numbers can be the header, because channels may be called 1, 2, 3.
        return !named && Names(rows[first]) && rows[first].Cells.Distinct().Count() >= rows[first].Width
                ? first
            : named ? above
            : -1;
    }

    private static bool IsUnitsRow(TableRow row) =>
        !row.Cells.Any(NumberStyle.IsNumber)
        && (row.Cells.All(cell => cell is "" or "-") || row.Cells.Any(cell => UnitIn(cell) is not null));

    private static double? UnitIn(string? cell) =>
        Recordings.Units.Microvolts(cell?.Trim('(', ')', '[', ']'));

    private (int, Channel, double) Describe(int column, string title, ReadOptions options)
    {
        var match = TitleWithUnit().Match(title);
        var inTitle = match.Success ? UnitIn(match.Groups[2].Value) : null;
        var gain = inTitle ?? UnitIn(Units?[column]) ?? options.Scale;
        return (column, Channel.Named(inTitle is null ? title : match.Groups[1].Value), gain);
    }

    [GeneratedRegex(@"^(.+?) ?[(\[_](\w{1,12})[)\]]?$")]
    private static partial Regex TitleWithUnit();
}
