// The type is public, and so keeps the namespace in which it was released.
namespace EegSearch.Eeg;

/// <summary>An event of a wanted class that gave no segment.</summary>
/// <param name="File">Its recording, as a path from the search file's folder.</param>
/// <param name="Onset">Seconds into the recording. Null in a file that is already cut, or where nothing was
/// being recorded.</param>
/// <param name="Number">Its place among the file's events of the wanted classes, from 1.</param>
/// <param name="Subject">Its subject.</param>
/// <param name="Class">Its class's name.</param>
/// <param name="Reason">Why, as a phrase such as "flagged as an artefact".</param>
public sealed record DroppedSegment(
    string File,
    double? Onset,
    int Number,
    string Subject,
    string Class,
    string Reason
);
