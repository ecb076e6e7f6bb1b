using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Formats.Matlab;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Layouts;

/// <summary>
/// Simple and compound limb motor imagery (Yi and others 2014): trials of 8 s, with imagery from 3 s to 7 s.
/// </summary>
internal static class WeiboLayout
{
    private const double Rate = 200;
    private const double ImageryStart = 3;

    private static readonly string[] _channels = (
        "Fp1 Fpz Fp2 AF3 AF4 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 T7 C5 C3 C1 Cz C2 C4 C6 T8 TP7 CP5 "
        + "CP3 CP1 "
        + "CPz CP2 CP4 CP6 TP8 P7 P5 P3 P1 Pz P2 P4 P6 P8 PO7 PO5 PO3 POz PO4 PO6 PO8 CB1 O1 Oz O2 CB2 VEO HEO"
    ).Split(' ');

    private static readonly string[] _classes =
    [
        "left",
        "right",
        "hands",
        "feet",
        "left-hand-right-foot",
        "right-hand-left-foot",
        "rest",
    ];

    public static Recording Read(ByteSource file, ReadOptions options) => OpenFiles.Use(file, files =>
        {
            var variables = MatFile.Read(files);
            var labels = (variables.GetValueOrDefault("label") as NumberVariable)?.Array.ToDoubles();
            var array = (variables.GetValueOrDefault("data") as NumberVariable)?.Array;
            if (
                array?.Axes is not [var channels, var samples, var trials]
                || channels.Length != _channels.Length
                || labels?.Length != trials.Length
                || !labels.All(label => double.IsInteger(label) && label >= 1 && label <= _classes.Length)
            )
            {
                throw new InputException(
                    files.Path,
                    "A Weibo2014 file has 'data' (64 x samples x trials) and 'label' (1 to 7 for each trial). "
                        + $"This one holds: {ArrayRecording.List(variables)}."
                );
            }

            var source = new ArraySource(array, trials, channels, samples, _ => options.Scale, files);
            var named = _channels.Select(name => new Channel(
                name,
                name is "CB1" or "CB2" or "VEO" or "HEO" ? ChannelKind.Other : ChannelKind.Eeg
            ));

            // MOABB counts from the trial's start and writes [3, 7]. Counted from the imagery, that span
            // would end after the trial, so it is read in MOABB's way.
            var seconds = samples.Length / Rate;
            var fromStart =
                options.Segment is { Start: >= 0 } span
                && span.End > seconds - ImageryStart
                && span.End <= seconds;
            return new Recording(files.Path, "weibo2014", Rate, [.. named], source)
            {
                Precut = new Precut(labels.Length, (int)samples.Length, fromStart ? 0 : -ImageryStart),
                Classes = _classes,
                UsualSegment = new SegmentSpan(0, 4),
                Markers =
                [
                    .. labels.Select((label, index) => Label((int)label, (double)index * samples.Length)),
                ],
                Warnings = fromStart
                    ?
                    [
                        $"'segment' would end after the trial, so it counts from the trial's start, {ImageryStart} s before the imagery.",
                    ]
                    : [],
            };
        });

    private static Marker Label(int number, double sample)
    {
        var name = _classes[number - 1];
        return new Marker(name, sample)
        {
            Aliases = [Variable.Format(number), number <= 2 ? name + "_hand" : name.Replace('-', '_')],
        };
    }
}
