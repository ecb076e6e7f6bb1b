using System.Globalization;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Formats.Gdf;
using EegSearch.Eeg.Formats.Matlab;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Layouts;

/// <summary>Data sets 2a and 2b of BCI Competition IV, recorded in Graz.</summary>
/// <param name="Name">Its name for <c>format</c>.</param>
/// <param name="Eeg">The electrodes in stored order. Three EOG channels follow them.</param>
/// <param name="ClassCount">How many of the four classes it has.</param>
/// <param name="CueSeconds">From a trial's start to its cue.</param>
internal sealed record GrazLayout(string Name, string[] Eeg, int ClassCount, double CueSeconds)
{
    public const string LabelVariable = "classlabel";

    private const int FirstCueCode = 769;
    private const int EogChannels = 3;

    private static readonly string[] _classes = ["left", "right", "feet", "tongue"];
    private static readonly string[][] _otherNames =
    [
        ["left_hand", "left hand"],
        ["right_hand", "right hand"],
        ["foot"],
        [],
    ];

    public static GrazLayout A { get; } =
        new(
            "bci-iv-2a",
            "Fz FC3 FC1 FCz FC2 FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CP1 CPz CP2 CP4 P1 Pz P2 POz".Split(' '),
            4,
            2
        );

    public static GrazLayout B { get; } = new("bci-iv-2b", ["C3", "Cz", "C4"], 2, 3);

    public bool Fits(long channels) => channels == Eeg.Length || channels == Eeg.Length + EogChannels;

    /// <summary>A GDF file, with the classes of an evaluation session taken from its label file.</summary>
    public Recording Read(ByteSource file, ReadOptions options)
    {
        var recording = Describe(GdfReader.Read(file, options) with { Format = Name });
        int? ClassOf(Marker marker) =>
            int.TryParse(marker.Label, out var code)
            && code >= FirstCueCode
            && code < FirstCueCode + ClassCount
                ? code - FirstCueCode
                : null;
        var cues = recording
            .Markers.Where(marker => ClassOf(marker) is not null || marker.Label == Marker.UnknownCue)
            .OrderBy(marker => marker.Sample)
            .ToList();
        var labels = cues.Any(cue => cue.Label == Marker.UnknownCue)
            ? ReadLabels(file.Path, cues.Count)
            : [.. cues.Select(cue => ClassOf(cue)!.Value)];

        // The first runs of a session only record eye movements, and are not counted.
        var runs = cues.Select(cue => recording.StretchAt((long)cue.Sample).Start).Distinct().ToList();
        var labelled = cues.Select(
            (cue, index) =>
                (labels is null ? cue : Label(cue, labels[index])) with
                {
                    Run = (runs.IndexOf(recording.StretchAt((long)cue.Sample).Start) + 1).ToString(
                        CultureInfo.InvariantCulture
                    ),
                }
        );
        return recording with
        {
            Markers = [.. recording.Markers.Except(cues), .. labelled],
            LabelsMissing = labels is not null
                ? null
                : $"The classes of this session are in {Path.GetFileNameWithoutExtension(file.Path)}.mat, which is missing. "
                    + "Put the competition's true labels beside the recordings, or in a folder true_labels there.",
        };
    }

    /// <summary>Names the channels, most of which the files just call EEG.</summary>
    public Recording Describe(Recording recording) =>
        !Fits(recording.Channels.Count)
            ? throw new InputException(
                recording.Path,
                $"The file has {recording.Channels.Count} channels, and {Name} has {Eeg.Length} of EEG and {EogChannels} of EOG. "
                    + "Check 'format'."
            )
            : recording with
            {
                Channels =
                [
                    .. recording.Channels.Select(
                        (channel, index) =>
                            index < Eeg.Length
                                ? channel with
                                {
                                    Name = Eeg[index],
                                    Kind = ChannelKind.Eeg,
                                }
                                : AsEog(channel, index - Eeg.Length + 1)
                    ),
                ],
                Classes = _classes[..ClassCount],
                UsualSegment = new SegmentSpan(0, 4),
            };

    /// <summary>
    /// Labels a cue with its class's name. Its aliases are the class's number from 1, its GDF code and
    /// MOABB's name.
    /// </summary>
    public static Marker Label(Marker cue, int label) =>
        cue with
        {
            Label = _classes[label],
            Aliases =
            [
                Variable.Format(label + 1),
                Variable.Format(FirstCueCode + label),
                .. _otherNames[label],
            ],
        };

    public int[] CheckLabels(double[] numbers, int cues, string path)
    {
        if (numbers.Length != cues)
        {
            throw new InputException(
                path,
                $"There are {numbers.Length} labels for {cues} cues. Do they belong to another session?"
            );
        }

        return numbers.All(number => double.IsInteger(number) && number >= 1 && number <= ClassCount)
            ? [.. numbers.Select(number => (int)number - 1)]
            : throw new InputException(
                path,
                $"The labels of {Name} must be whole numbers from 1 to {ClassCount}."
            );
    }

    private static Channel AsEog(Channel channel, int number) =>
        new(
            channel.Name.Contains("EOG", StringComparison.Ordinal) ? channel.Name : $"EOG{number}",
            ChannelKind.Other
        );

    // A .mat file of the same name may also be BNCI's copy of the recording, so a label file is recognized by
    // its variable.
    private int[]? ReadLabels(string path, int cues)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string[] places = [".", "true_labels", "labels", "../true_labels", "../labels", ".."];
        var name = Path.GetFileNameWithoutExtension(path) + ".mat";
        var candidates = places.Select(place => Path.GetFullPath(Path.Combine(folder, place, name)));
        foreach (var candidate in candidates.Where(File.Exists))
        {
            using var files = new OpenFiles(ByteSource.Open(candidate));
            if (MatFile.Read(files).GetValueOrDefault(LabelVariable) is NumberVariable labels)
            {
                return CheckLabels(labels.Array.ToDoubles(), cues, candidate);
            }
        }

        return null;
    }
}
