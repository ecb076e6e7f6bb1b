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

    /// <summary>MNE's convention for a stretch of artefact.</summary>
    public bool IsBadSpan => Label.StartsWith("bad", StringComparison.OrdinalIgnoreCase) && Duration > 0;
}
