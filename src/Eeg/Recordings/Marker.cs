namespace EegSearch.Eeg.Recordings;

/// <summary>An event of a recording.</summary>
/// <param name="Label">What the file calls it.</param>
/// <param name="Sample">
/// Where it lies, which may be between samples. NaN where nothing was being recorded.
/// </param>
internal sealed record Marker(string Label, double Sample)
{
    /// <summary>
    /// The label of a cue whose class the file withholds, as in the evaluation sessions of a competition.
    /// </summary>
    public const string UnknownCue = "783";

    /// <summary>Other labels that match this event, such as its numeric code.</summary>
    public IReadOnlyList<string> Aliases { get; init; } = [];

    /// <summary>In samples.</summary>
    public double Duration { get; init; }

    /// <summary>The file marks its segment as an artefact.</summary>
    public bool Flagged { get; init; }

    /// <summary>Set where one file holds several subjects.</summary>
    public string? Subject { get; init; }

    public string? Session { get; init; }

    public string? Run { get; init; }

    /// <summary>Where in the recording's files the event is written, as in "channel 'Status'".</summary>
    public string Source { get; init; } = "the file's own events";

    /// <summary>For one of several segments that are cut through a labelled stretch, that stretch's number from 1.</summary>
    public int Stretch { get; init; }

    /// <summary>Its labelled stretch has no room for a segment.</summary>
    public bool IsTooShort { get; init; }

    /// <summary>MNE's convention for a stretch of artefact.</summary>
    public bool IsBadSpan =>
        Duration > 0 && Names.Any(name => name.StartsWith("bad", StringComparison.OrdinalIgnoreCase));

    /// <summary>MNE's mark where two recordings were joined.</summary>
    public bool IsJoin => Names.Any(name => name is "EDGE boundary" or "BAD boundary");

    /// <summary>MNE's mark on samples that were never recorded, such as the padding at the end of an EDF file.</summary>
    public bool IsSkip =>
        Duration > 0 && Names.Any(name => name.Equals("BAD_ACQ_SKIP", StringComparison.OrdinalIgnoreCase));

    public IEnumerable<string> Names => Aliases.Prepend(Label);
}
