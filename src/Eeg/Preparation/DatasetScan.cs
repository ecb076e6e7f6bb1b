using EegSearch.Eeg.Controls;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Signals;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Preparation;

/// <summary>
/// A first pass over the headers and events of a dataset's recordings. It settles channels, rate, classes and
/// size, and reports every file that does not fit, before any signal is filtered.
/// </summary>
internal sealed class DatasetScan(DatasetSpec spec, WarningList warnings) : IDisposable
{
    // Opening can mean unpacking or parsing a whole file, so the first few stay open for the second pass.
    private const int MaxOpenRecordings = 24;

    private readonly Dictionary<RecordingSource, Recording> _open = [];
    private readonly Dictionary<double, FilterChain> _chains = [];
    private readonly List<RecordingSource> _sources = [];
    private readonly HashSet<string> _labels = [];
    private readonly HashSet<string> _usualClasses = [];
    private readonly HashSet<int> _classesSeen = [];
    private readonly List<(string? Subject, string? Session, string? Run)> _origins = [];
    private readonly ClassMatcher? _matcher = spec.Classes is null ? null : new ClassMatcher(spec.Classes);
    private readonly LabelChannelFinder _labelChannels = new();
    private string? _first;
    private bool _namesAreAssumed;

    public IReadOnlyList<RecordingSource> Sources => _sources;

    public IReadOnlyList<string> Channels { get; private set; } = [];

    public IReadOnlyList<ClassSpec> Classes { get; private set; } = [];

    public double Rate { get; private set; }

    public bool RateIsAssumed { get; private set; }

    public int Length { get; private set; }

    public double Start { get; private set; }

    /// <summary>The first recording's EOG channels, for the control of the eyes.</summary>
    public IReadOnlyList<string> Eog { get; private set; } = [];

    /// <summary>Channels that hold the label. They are left out unless the dataset names its channels.</summary>
    public IReadOnlyList<string> LabelChannels { get; private set; } = [];

    /// <summary>How many segments can be cut, before any is rejected.</summary>
    public long Segments { get; private set; }

    public double Bytes => (double)Segments * Channels.Count * Length * sizeof(float);

    public static void CheckSize(DatasetSpec spec, double segments, double bytes)
    {
        if (segments > Limits.MaxSegments || bytes > Limits.MaxDatasetBytes)
        {
            throw new InputException(
                spec.Place,
                $"Dataset '{spec.Name}' would have {segments:N0} segments and take {Limits.Describe(bytes)}. The limits are "
                    + $"{Limits.MaxSegments:N0} and {Limits.Describe(Limits.MaxDatasetBytes)}. Shorten 'segment', resample, "
                    + "or take fewer subjects."
            );
        }
    }

    public void Run(IEnumerable<RecordingSource> sources, CancellationToken cancellation)
    {
        var errors = new ErrorList();
        foreach (var source in sources)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!spec.Groups.Takes(source.File.Subject, source.File.Session, source.File.Run))
            {
                _origins.Add((source.File.Subject, source.File.Session, source.File.Run));
                continue;
            }

            Recording? recording = null;
            try
            {
                recording = source.Open();
                if (Add(source, recording) && _open.Count < MaxOpenRecordings)
                {
                    (_open[source], recording) = (recording, null);
                }
            }
            catch (InputException bad)
            {
                bad.Errors.ToList().ForEach(errors.Add);
            }
            finally
            {
                recording?.Dispose();
            }
        }

        errors.ThrowIfAny();
        GroupCheck.Run(spec, _origins, anyTaken: _sources.Count > 0);
        Classes = ResolveClasses();
        LabelChannels = _labelChannels.Found;
        if (spec.Channels is null && LabelChannels.Count > 0)
        {
            Channels = [.. Channels.Except(LabelChannels)];
            warnings.Add(
                $"Channel {MessageText.List(LabelChannels)} is left out, because it holds the label and not a signal."
            );
        }

        CheckSize(spec, Segments, Bytes);
    }

    /// <summary>Returns the open recording, which the caller must dispose of.</summary>
    public Recording Take(RecordingSource source) =>
        _open.Remove(source, out var recording) ? recording : source.Open();

    /// <summary>Cuts the dataset's channels, or else those at the given positions.</summary>
    public SegmentCutter CutterFor(Recording recording, int[]? channels = null)
    {
        if (!_chains.TryGetValue(recording.Rate, out var chain))
        {
            _chains[recording.Rate] = chain = new FilterChain(spec.Filters, recording.Rate, recording.Path);
        }

        var remedy = spec.Channels is null
            ? $"{_first} has them; list those that all files share under 'channels'."
            : string.Empty;
        return new SegmentCutter(
            recording,
            channels ?? ChannelSelection.Find(recording, Channels, remedy),
            chain,
            spec.Segment ?? recording.UsualSegment
        );
    }

    public void Dispose()
    {
        foreach (var recording in _open.Values)
        {
            recording.Dispose();
        }
    }

    private bool Add(RecordingSource source, Recording recording)
    {
        var markers = recording
            .Markers.Select(marker => (Marker: marker, Origin: source.OriginOf(marker)))
            .ToList();
        _origins.AddRange(
            markers
                .Select(entry => entry.Origin)
                .DefaultIfEmpty(source.OriginOf(new Marker(string.Empty, 0)))
                .Distinct()
                .Select(origin => ((string?)origin.Subject, (string?)origin.Session, (string?)origin.Run))
        );
        var taken = markers
            .Where(entry => spec.Groups.Takes(entry.Origin.Subject, entry.Origin.Session, entry.Origin.Run))
            .ToList();
        if (markers.Count > 0 && taken.Count == 0)
        {
            return false;
        }

        CheckUsable(recording);
        if (_first is null)
        {
            var indices = ChannelSelection.Find(
                recording,
                spec.Channels ?? ChannelSelection.Eeg(recording),
                string.Empty
            );
            Channels = [.. indices.Select(index => recording.Channels[index].Name)];
            Eog =
            [
                .. recording
                    .Channels.Where(channel => channel is { IsEog: true, OtherRate: null })
                    .Select(channel => channel.Name)
                    .Take(ControlMeasurer.MaxEog),
            ];
        }

        using var cutter = CutterFor(recording);
        CheckFits(source, recording, cutter);
        foreach (var (marker, _) in taken.Where(entry => entry.Marker.Label.Length > 0))
        {
            var label = _matcher?.Match(marker);
            var name =
                _matcher is null && recording.Classes is { } usual
                    ? marker.Aliases.Prepend(marker.Label).FirstOrDefault(usual.Contains)
                    : marker.Label;
            if (name is null)
            {
                continue;
            }

            _labels.Add(name);
            if ((_matcher is null || label is not null) && cutter.DropReasonOf(marker) is null)
            {
                Segments++;
                _labelChannels.Add(
                    Channels,
                    cutter,
                    marker,
                    label is { } index ? spec.Classes![index].Name : name
                );
            }

            _classesSeen.Add(label ?? -1);
        }

        _usualClasses.UnionWith(recording.Classes ?? []);
        _sources.Add(source);
        return true;
    }

    private void CheckUsable(Recording recording)
    {
        var cause = recording switch
        {
            { LabelsMissing: { } missing } => missing,
            { Samples: 0 } => "The file holds no signals. Leave it out of 'files'.",
            _ when spec.Channels is null && ChannelSelection.Eeg(recording).Count == 0 =>
                "None of the channels looks like EEG. Name the ones to use under 'channels': "
                    + $"{MessageText.List(recording.Channels.Select(channel => channel.Name))}.",
            { RateIsAssumed: true }
                when recording.Precut is null || spec.Segment is not null || !spec.Filters.IsEmpty =>
                "The file does not give its sampling rate. Add it to the dataset, such as 'rate: 250'.",
            { Precut: null, Markers.Count: 0 } when _matcher is null =>
                "The file has no events to cut segments at.",
            { Precut: null, Classes: null } when _matcher is null =>
                "Say under 'classes' which events to tell apart, such as 'classes: {left: T1, right: T2}'. "
                    + "The file has: "
                    + $"{MessageText.List(recording.Markers.Select(marker => marker.Label).Distinct().Order(GroupNames.Order), 20)}.",
            { Precut: null, UsualSegment: null } when spec.Segment is null =>
                "The recording is continuous, so the dataset needs 'segment': "
                    + "seconds from each event, such as 'segment: [0, 3]'.",
            { Precut: not null } when recording.Markers.All(marker => marker.Label.Length == 0) =>
                "The segments have no labels. Save them as 'y' in the same file, or put an events table beside it.",
            _ => null,
        };
        if (cause is not null)
        {
            throw new InputException(recording.Path, cause);
        }
    }

    private void CheckFits(RecordingSource source, Recording recording, SegmentCutter cutter)
    {
        var rate = spec.Filters.Resample ?? recording.Rate;
        if (_first is null)
        {
            _first = source.Name;
            _namesAreAssumed = recording.NamesAreAssumed;
            Rate = rate;
            RateIsAssumed = recording.RateIsAssumed;
            Length = cutter.Length;
            Start = (spec.Segment ?? recording.UsualSegment)?.Start ?? recording.Precut!.Start;
        }

        if (!Rates.Same(rate, Rate))
        {
            throw new InputException(
                recording.Path,
                $"The file is sampled at {rate} Hz, and {_first} at {Rate} Hz. Add 'resample: "
                    + $"{Math.Min(rate, Rate)}' to the dataset, "
                    + "or leave one of them out with 'exclude_subjects'."
            );
        }

        if (cutter.Length != Length)
        {
            throw new InputException(
                recording.Path,
                $"Its segments have {cutter.Length} samples, and those of {_first} have {Length}. "
                    + "Choose a common part with 'segment'."
            );
        }

        var extra = spec.Channels is null
            ? ChannelSelection.Eeg(recording).Where(name => ChannelNames.IndexOf(Channels, name) < 0).ToList()
            : [];
        if (extra.Count > 0 && _namesAreAssumed)
        {
            throw new InputException(
                recording.Path,
                $"The file has more channels than {_first}, and no names to match them by."
            );
        }

        if (extra.Count > 0)
        {
            warnings.Add(
                source.Name,
                $"Channels {MessageText.List(extra)} are left out, because {_first} lacks them."
            );
        }

        if (recording.RateIsAssumed)
        {
            warnings.Add(
                source.Name,
                $"No sampling rate is stored, so settings in seconds or hertz assume {Rate} Hz. Give 'rate' to be exact."
            );
        }
    }

    private IReadOnlyList<ClassSpec> ResolveClasses()
    {
        if (spec.Classes is null)
        {
            var names = _usualClasses
                .Where(_labels.Contains)
                .Union(_labels.Order(GroupNames.Order))
                .DistinctBy(ClassSpec.Key)
                .ToList();
            names = names.TrueForAll(name => long.TryParse(name, out _))
                ? [.. names.OrderBy(long.Parse)]
                : names;
            return names.Count is >= 2 and <= ClassSpec.MaxClasses
                ? [.. names.Select(name => new ClassSpec(name, [name]))]
                : throw new InputException(
                    spec.Place,
                    $"Dataset '{spec.Name}' needs from 2 to {ClassSpec.MaxClasses:N0} classes, and its labels are: "
                        + $"{MessageText.List(names)}."
                );
        }

        var errors = new ErrorList();
        foreach (var absent in spec.Classes.Where((_, index) => !_classesSeen.Contains(index)))
        {
            var advice =
                _labels.Count == 0
                    ? "The recordings have no events at all; an events table beside each can give them."
                    : $"The events are: {MessageText.List(_labels.Order(GroupNames.Order), 30)}.";
            errors.Add(
                spec.Place,
                $"No recording of dataset '{spec.Name}' has event {MessageText.List(absent.Labels)} for class '{absent.Name}'. "
                    + $"{advice}"
            );
        }

        errors.ThrowIfAny();
        return spec.Classes;
    }
}
