using EegSearch.Eeg.Preparation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg;

/// <summary>Turns recordings into a dataset, one at a time. The same input gives the same bytes.</summary>
public static class DatasetPreparer
{
    /// <param name="spec">The dataset's entry in the search file.</param>
    /// <param name="baseFolder">Where its paths count from.</param>
    /// <param name="searchSeed">Seeds a simulation that has no seed of its own.</param>
    /// <param name="outputPath">Where the container goes. Nothing is left there after a failure.</param>
    /// <param name="cancellation">Stops between segments.</param>
    public static PreparedDataset Prepare(
        DatasetSpec spec,
        string baseFolder,
        ulong searchSeed,
        string outputPath,
        CancellationToken cancellation
    )
    {
        var warnings = new WarningList();
        using var survey = new DatasetSurvey(spec, warnings);
        survey.Run(
            DatasetSource.List(spec, Path.GetFullPath(baseFolder.Length > 0 ? baseFolder : "."), searchSeed),
            cancellation
        );
        var folder = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(outputPath))!).FullName;
        CheckRoom(spec, survey.Bytes, folder);
        try
        {
            return Write(spec, survey, warnings, outputPath, cancellation);
        }
        catch
        {
            File.Delete(outputPath);
            throw;
        }
    }

    private static PreparedDataset Write(
        DatasetSpec spec,
        DatasetSurvey survey,
        WarningList warnings,
        string path,
        CancellationToken cancellation
    )
    {
        using var writer = new DatasetWriter(
            path,
            survey.Rate,
            survey.Length,
            survey.Channels,
            [.. survey.Classes.Select(entry => entry.Name)]
        );
        using var collector = new SegmentCollector(spec, survey, writer, warnings);
        foreach (var source in survey.Sources)
        {
            using var recording = survey.Take(source);
            collector.Add(source, recording, cancellation);
        }

        collector.Finish(cancellation);
        var file = writer.Finish();
        DatasetReview.Run(spec, file.Table, collector, warnings);
        return new PreparedDataset(file, warnings.ToList(), collector.Dropped)
        {
            Recordings = spec.IsSimulated ? 0 : survey.Sources.Count,
            Start = survey.Start,
            RateIsAssumed = survey.RateIsAssumed,
        };
    }

    private static void CheckRoom(DatasetSpec spec, double bytes, string folder)
    {
        // Windows knows the free space only of a drive with a letter.
        if (
            !folder.StartsWith(@"\\", StringComparison.Ordinal)
            && new DriveInfo(folder).AvailableFreeSpace is > 0 and var free
            && bytes > free
        )
        {
            throw new InputException(
                spec.Place,
                $"Dataset '{spec.Name}' would take {Limits.Describe(bytes)}, and {folder} has {Limits.Describe(free)} free. "
                    + "Make room, shorten 'segment', resample, or take fewer subjects."
            );
        }
    }
}
