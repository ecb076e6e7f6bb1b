using EegSearch.Eeg.Collections;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Preparation;

/// <summary>Gives each recording of a dataset an event for every segment, labelled by its path, its subject or its own events.</summary>
internal sealed class RecordingLabeller(DatasetSpec spec, SubjectLabels? table)
{
    private readonly ClassMatcher? _classes = spec.Classes is null ? null : new ClassMatcher(spec.Classes);
    private readonly EventSelector _selector = new(new ClassMatcher(spec.Classes ?? []));
    private readonly SortedSet<string> _unlabelled = new(GroupNames.Order);

    /// <summary>Where the labels came from, in words. Empty if they are simply those that the files store with their segments.</summary>
    public IReadOnlyList<string> Sources =>
        table is not null ? [$"column '{spec.Labels!.Column}' of {Path.GetFileName(table.Path)}"]
        : spec.HasClassInPath ? ["the files' paths"]
        : _selector.Sources;

    /// <summary>Null if no subject lacks a label.</summary>
    public string? Warning =>
        _unlabelled.Count == 0
            ? null
            : $"{Path.GetFileName(table!.Path)} has no label for subject {MessageText.List(_unlabelled)}, whose recordings are left out.";

    /// <summary>Whether the path or the table has no label for the recording, so that it need not be opened.</summary>
    public bool Lacks(RecordingSource source) =>
        table is not null && source.File.Subject is not null && LabelOf(source) is null;

    /// <summary>The label of the whole recording, if it has one.</summary>
    public string? LabelOf(RecordingSource source) =>
        source.File.Class ?? (source.File.Subject is { } subject ? LabelOf(subject) : null);

    public Recording Apply(RecordingSource source, Recording recording)
    {
        if (recording.Precut is not null && spec is not { Every: null, Span: null })
        {
            throw new InputException(
                recording.Path,
                "The file is already cut into segments, so 'every' and 'span' do not apply. 'window' in the space cuts segments into shorter pieces."
            );
        }

        var segment = recording.Precut is null ? spec.Segment ?? recording.UsualSegment : null;
        if (!spec.LabelsRecordings)
        {
            recording = _selector.Select(recording);
            return segment is null
                ? recording
                : new LabelledStretches(spec, recording, segment).OfEvents(IsOfAClass);
        }

        var label = LabelOf(source);
        if (
            label is null
            && (recording.Precut is null || recording.Markers.Any(marker => marker.Subject is null))
        )
        {
            throw new InputException(
                recording.Path,
                "'labels' gives each subject a label, and nothing names this file's subject. Put {subject} in 'files'."
            );
        }

        var labelled = segment is not null
            ? new LabelledStretches(spec, recording, segment).OfWhole(label!)
            : recording with
            {
                Markers =
                [
                    .. recording.Markers.Select(marker =>
                        marker with
                        {
                            Label = label ?? LabelOf(marker.Subject!) ?? string.Empty,
                            Aliases = [],
                        }
                    ),
                ],
            };
        return labelled with { Classes = null, LabelsMissing = null };

        bool IsOfAClass(Marker marker) =>
            _classes is null
                ? recording.Classes?.Intersect(marker.Names).Any() == true
                : _classes.Match(marker) is not null;
    }

    private string? LabelOf(string subject)
    {
        var label = table?.Of(subject);
        if (label is null && table is not null)
        {
            _unlabelled.Add(subject);
        }

        return label;
    }
}
