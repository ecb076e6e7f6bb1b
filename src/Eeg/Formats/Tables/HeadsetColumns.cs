using System.Globalization;
using System.Text.RegularExpressions;

namespace EegSearch.Eeg.Formats.Tables;

/// <summary>What the programs that record from headsets say, or are known to mean, beyond a column's own name.</summary>
internal static partial class HeadsetColumns
{
    // Seconds since 1970 are above this from 2001 on.
    private const double UnixTime = 1e9;

    // BrainFlow's tables have no header. These are the EEG channels of its Muse, Ganglion, Cyton and Cyton Daisy boards,
    // by the number of columns.
    private static readonly Dictionary<int, int> _brainFlowChannels = new()
    {
        [8] = 4,
        [15] = 4,
        [24] = 8,
        [32] = 16,
    };

    /// <summary>The rate that OpenBCI's or Emotiv's first lines, or OpenViBE's first column, states.</summary>
    public static double? StatedRate(TextTable table) =>
        Rate().Match($"{table.Preamble}\n{string.Join('\n', table.Header?.Cells ?? [])}")
            is { Success: true } match
            ? double.Parse(match.Groups["rate"].ValueSpan, CultureInfo.InvariantCulture)
            : null;

    /// <summary>Whether a title is one that a headset's program gives to its electrodes. All other columns are then not EEG.</summary>
    public static bool IsElectrode(string title) => Electrode().IsMatch(title);

    public static bool IsOpenVibeTime(string title) =>
        title.StartsWith("Time:", StringComparison.OrdinalIgnoreCase) && Rate().IsMatch(title);

    /// <summary>The titles that the first line of an older Emotiv table lists.</summary>
    public static string[]? ListedTitles(TextTable table) =>
        Listed().Match(table.Preamble) is { Success: true } match
            ? match.Groups[1].Value.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            : null;

    /// <summary>
    /// For a table without a header from BrainFlow or an older OpenBCI GUI, the titles that a newer OpenBCI GUI would write.
    /// Both start with a counter and then the EEG. BrainFlow ends with the time and the marker, and OpenBCI with the time.
    /// </summary>
    public static string[]? ImpliedTitles(TextTable table, int width)
    {
        var style = new NumberStyle(table, [.. Enumerable.Range(0, width)]);
        var isOpenBci = table.Preamble.StartsWith("%OpenBCI", StringComparison.Ordinal);
        var time = Enumerable
            .Range(0, width)
            .LastOrDefault(column => Numbers(column).All(number => number > UnixTime), -1);
        if (!isOpenBci && (width < 4 || time != width - 2 || !Numbers(0).All(double.IsInteger)))
        {
            return null;
        }

        var channels =
            StatedChannels().Match(table.Preamble) is { Success: true } stated
                ? int.Parse(stated.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
            : !isOpenBci && _brainFlowChannels.TryGetValue(width, out var known) ? known
            : Enumerable.Range(1, width - 1).TakeWhile(Varies).Count();
        return
        [
            .. Enumerable
                .Range(0, width)
                .Select(column =>
                    column == 0 ? "Counter"
                    : column == time ? "Timestamp"
                    : column <= channels ? $"EXG Channel {column - 1}"
                    : Numbers(column).All(double.IsNaN) ? "Timestamp (Formatted)"
                    : column == width - 1 && !isOpenBci ? "Marker"
                    : "Other"
                ),
        ];

        IEnumerable<double> Numbers(int column) =>
            table.Sample.Take(100).Select(row => style.Parse(row[column]) ?? double.NaN);

        // EEG changes with nearly every sample, and slower sensors repeat their values.
        bool Varies(int column) =>
            Numbers(column).Zip(Numbers(column).Skip(1)).Count(pair => Math.Abs(pair.First - pair.Second) > 0)
            > 0.75 * (Numbers(column).Count() - 1);
    }

    [GeneratedRegex(
        @"(%Sample Rate = |sampling( rate)?: ?(eeg_)?|^Time:(?=[0-9.]+Hz))(?<rate>[0-9]{1,6}(\.[0-9]{1,9})?)",
        RegexOptions.Multiline | RegexOptions.IgnoreCase
    )]
    private static partial Regex Rate();

    [GeneratedRegex(
        @"^(EXG\sChannel\s[0-9]+|(EEG\.|RAW_)[A-Z]{1,3}([0-9]{1,2}|z)h?)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Electrode();

    [GeneratedRegex(@"\blabels: ?([^,\n]+)")]
    private static partial Regex Listed();

    [GeneratedRegex("%Number of channels = ([0-9]{1,4})")]
    private static partial Regex StatedChannels();
}
