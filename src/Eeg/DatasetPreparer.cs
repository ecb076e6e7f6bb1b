using EegSearch.Eeg.Preparation;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg;

/// <summary>Turns recordings into a dataset, one at a time. The same input gives the same bytes.</summary>
public static class DatasetPreparer
{
    /// <param name="spec">The dataset's entry in the search file.</param>
    /// <param name="baseFolder">The folder that relative paths start from.</param>
    /// <param name="searchSeed">Seeds a simulation that has no seed of its own.</param>
    /// <param name="outputPath">Where the container goes. Nothing is left there after a failure.</param>
    /// <param name="cancellation">Stops between segments.</param>
    public static PreparedDataset Prepare(
        DatasetSpec spec,
        string baseFolder,
        ulong searchSeed,
        string outputPath,
        CancellationToken cancellation
    ) => Prepare(spec, baseFolder, searchSeed, outputPath, withProvenance: true, cancellation);

    /// <summary>Only a search needs the provenance, which takes time to gather.</summary>
    internal static PreparedDataset Prepare(
        DatasetSpec spec,
        string baseFolder,
        ulong searchSeed,
        string outputPath,
        bool withProvenance,
        CancellationToken cancellation
    )
    {
        var warnings = new WarningList();
        using var scan = DatasetScan.Run(
            spec,
            Path.GetFullPath(baseFolder.Length > 0 ? baseFolder : "."),
            searchSeed,
            warnings,
            cancellation
        );
        spec = scan.Spec;
        var folder = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(outputPath))!).FullName;
        CheckDiskSpace(spec, scan.Bytes, folder);
        try
        {
            return Write(spec, scan, warnings, outputPath, withProvenance, cancellation);
        }
        catch
        {
            File.Delete(outputPath);
            throw;
        }
    }

    private static PreparedDataset Write(
        DatasetSpec spec,
        DatasetScan scan,
        WarningList warnings,
        string path,
        bool withProvenance,
        CancellationToken cancellation
    )
    {
        using var writer = new DatasetWriter(
            path,
            scan.Rate,
            scan.Length,
            scan.Channels,
            [.. scan.Classes.Select(entry => entry.Name)],
            scan.Versions.Select(version => version.Name)
        )
        {
            Start = scan.Start,
        };
        using var provenance = withProvenance ? new ProvenanceRecorder(spec, scan, writer) : null;
        using var collector = new SegmentCollector(spec, scan, writer, provenance, warnings);
        foreach (var source in scan.Sources)
        {
            using var recording = scan.Take(source);
            collector.Add(source, recording, cancellation);
        }

        collector.Finish(cancellation);
        var file = writer.Finish(provenance?.Finish(collector.Dropped, collector.Removals));
        DatasetValidator.Run(spec, file.Table, collector, warnings);
        return new PreparedDataset(file, warnings.ToList(), collector.Dropped)
        {
            Recordings = spec.IsSimulated ? 0 : scan.Sources.Count,
            Start = scan.Start,
            RateIsAssumed = scan.RateIsAssumed,
            LeftOut = scan.LeftOut,
            LabelSources = scan.LabelSources,
        };
    }

    private static void CheckDiskSpace(DatasetSpec spec, double bytes, string folder)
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
