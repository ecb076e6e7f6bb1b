using System.Globalization;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Preparation;

/// <summary>Notes the labels that a dataset's recordings have, and settles its classes.</summary>
internal sealed class ClassCensus(DatasetSpec spec)
{
    private const int MinContinuousLabels = 5;

    // Stimulus frequencies are classes with fractions, but there are few of them or they are evenly spaced.
    private const int MaxUnevenFractions = 20;

    private readonly ClassMatcher? _matcher = spec.Classes is null ? null : new ClassMatcher(spec.Classes);
    private readonly HashSet<string> _labels = [];
    private readonly HashSet<string> _usualClasses = [];
    private readonly HashSet<int> _classesSeen = [];
    private readonly HashSet<string> _subjects = [];
    private long _events;

    /// <summary>Why labels cannot be classes, if they look like measurements.</summary>
    /// <param name="labels">The different labels.</param>
    /// <param name="labelled">How many events or people they label.</param>
    public static string? WhyContinuous(IReadOnlyCollection<string> labels, long labelled)
    {
        var numbers = labels
            .Select(label =>
                double.TryParse(label.Replace(',', '.'), CultureInfo.InvariantCulture, out var number)
                    ? number
                    : double.NaN
            )
            .Order()
            .ToList();
        var steps = numbers.Zip(numbers.Skip(1), (low, high) => Math.Round(high - low, 4));
        var isContinuous =
            numbers.TrueForAll(double.IsFinite)
            && (
                (numbers.Count >= MinContinuousLabels && 2 * numbers.Count > labelled)
                || (
                    numbers.Count > MaxUnevenFractions
                    && !numbers.TrueForAll(double.IsInteger)
                    && steps.Distinct().Skip(1).Any()
                )
            );
        return isContinuous
            ? $"The labels look continuous: there are {numbers.Count:N0} different numbers from {numbers[0]:G4} to {numbers[^1]:G4}. "
                + "EegSearch classifies, and does no regression. Bin the labels into a few classes, or list under 'classes' those to tell apart."
            : null;
    }

    /// <summary>Notes a label, and returns whether the dataset takes it.</summary>
    public bool Takes(string label)
    {
        _labels.Add(label);
        return _matcher is null || _matcher.Match(new Marker(label, 0)) is not null;
    }

    /// <summary>Notes an event, and returns the name of its class, or null if it is of none.</summary>
    public string? Add(Recording recording, Marker marker, string subject)
    {
        _usualClasses.UnionWith(recording.Classes ?? []);
        var name =
            _matcher is null && recording.Classes is { } usual
                ? marker.Names.FirstOrDefault(usual.Contains)
                : marker.Label;
        if (name is null or "" || (spec.LabelsRecordings && marker.IsBadSpan))
        {
            return null;
        }

        _labels.Add(name);
        _subjects.Add(subject);
        _events++;
        var index = _matcher?.Match(marker);
        _classesSeen.Add(index ?? -1);
        return _matcher is null ? name
            : index is { } known ? spec.Classes![known].Name
            : null;
    }

    public IReadOnlyList<ClassSpec> Resolve()
    {
        if (spec.Classes is null)
        {
            return FromLabels();
        }

        var errors = new ErrorList();
        var (kind, kinds) = spec.LabelsRecordings ? ("label", "labels") : ("event", "events");
        foreach (var absent in spec.Classes.Where((_, index) => !_classesSeen.Contains(index)))
        {
            var advice =
                _labels.Count == 0
                    ? "The recordings have no events at all. An events table beside each can give them, and '{class}' in 'files' or 'labels' can label whole recordings."
                    : $"The {kinds} are: {MessageText.List(_labels.Order(GroupNames.Order), 30)}.";
            errors.Add(
                spec.Place,
                $"No recording of dataset '{spec.Name}' has {kind} {MessageText.List(absent.Labels)} for class '{absent.Name}'. {advice}"
            );
        }

        errors.ThrowIfAny();
        return spec.Classes;
    }

    private List<ClassSpec> FromLabels()
    {
        var names = _usualClasses
            .Where(_labels.Contains)
            .Union(_labels.Order(GroupNames.Order))
            .DistinctBy(ClassSpec.Key)
            .ToList();
        if (WhyContinuous(names, spec.Labels is null ? _events : _subjects.Count) is { } continuous)
        {
            throw new InputException(spec.Place, $"Dataset '{spec.Name}': {continuous}");
        }

        names = names.TrueForAll(name => long.TryParse(name, out _)) ? [.. names.OrderBy(long.Parse)] : names;
        return names.Count is >= 2 and <= ClassSpec.MaxClasses
            ? [.. names.Select(name => new ClassSpec(name, [name]))]
            : throw new InputException(
                spec.Place,
                $"Dataset '{spec.Name}' needs from 2 to {ClassSpec.MaxClasses:N0} classes, and its labels are: {MessageText.List(names)}."
            );
    }
}
