namespace EegSearch.Eeg.Downloads;

/// <summary>How far a download has come. <c>Bytes</c> counts what this call has received.</summary>
public sealed record DownloadProgress(int Files, int Done, int AlreadyThere, long Bytes);

/// <summary>Downloads PhysioNet's EEG Motor Movement/Imagery data set (Schalk and others 2004).</summary>
/// <param name="Source">The folder that holds SHA256SUMS.txt and the subjects' folders.</param>
/// <param name="Folder">Where the subjects' folders go.</param>
public sealed record PhysioNetDownload(Uri Source, string Folder)
{
    public const string Home = "https://physionet.org/files/eegmmidb/1.0.0/";

    /// <summary>Null for all.</summary>
    public IReadOnlyList<int>? Subjects { get; init; }

    public IReadOnlyList<int>? Runs { get; init; }

    /// <summary>The wait before the first retry. The wait doubles with each further retry.</summary>
    internal TimeSpan FirstRetryDelay { get; init; } = TimeSpan.FromSeconds(1);

    public Task<DownloadProgress> RunAsync(Action<DownloadProgress> report, CancellationToken cancellation) =>
        new DatasetDownload(PublicDatasets.PhysioNet, Source, Folder)
        {
            Subjects = Subjects,
            Runs = Runs,
            FirstRetryDelay = FirstRetryDelay,
        }.RunAsync(report, cancellation);
}
