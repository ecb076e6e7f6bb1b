namespace EegSearch.Eeg.Preparation;

/// <summary>Why an event of a wanted class gave no segment.</summary>
internal static class DropReason
{
    public const string Outside = "reaches outside the recording";
    public const string Gap = "crosses a gap in the recording";
    public const string Missing = "has missing or non-finite samples";
    public const string Flagged = "flagged as an artefact";
    public const string Outlier = "outlier in amplitude";
    public const string PeakToPeak = "over the peak-to-peak limit";
    public const string Repeated = "repeats the event before it";
    public const string TooShort = "its labelled stretch is shorter than a segment";
    public const string Unlabelled = "has no label";
}
