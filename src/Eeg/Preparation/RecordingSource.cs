using System.Globalization;
using EegSearch.Eeg.Collections;
using EegSearch.Eeg.Formats;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Simulation;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Preparation;

/// <summary>The subject, session and run of a segment.</summary>
internal readonly record struct Origin(string Subject, string Session, string Run);

/// <summary>One recording of a dataset, not yet open.</summary>
/// <param name="Name">
/// Its name in warnings. A file's name is a relative path, and so is the same on every machine.
/// </param>
/// <param name="File">Its path, with the subject, session and run that the path gives.</param>
/// <param name="Position">
/// Its position among the files of its subject and session. This is its run unless the path or the file names
/// a run.
/// </param>
/// <param name="Open">Opens it.</param>
internal sealed record RecordingSource(string Name, FoundFile File, int Position, Func<Recording> Open)
{
    public static List<RecordingSource> OfSimulation(
        DatasetSpec spec,
        SimulationSpec simulation,
        ulong searchSeed
    )
    {
        var segments = (double)simulation.Subjects.Count * simulation.Segments;
        DatasetScan.CheckSize(
            spec,
            segments,
            segments * simulation.Channels.Count * Simulator.LengthOf(spec) * sizeof(float)
        );
        var segmentBytes = (double)simulation.Channels.Count * Simulator.LengthOf(spec) * sizeof(float);
        if (segmentBytes > Limits.MaxSegmentBytes)
        {
            throw new InputException(
                spec.Place,
                $"A simulated segment would take over {Limits.Describe(Limits.MaxSegmentBytes)}. Shorten it."
            );
        }

        return
        [
            .. simulation.Subjects.Select(subject => new RecordingSource(
                $"simulated subject {subject}",
                new FoundFile(string.Empty, subject),
                1,
                () => Simulator.Open(spec, searchSeed, subject)
            )),
        ];
    }

    public static List<RecordingSource> OfFiles(DatasetSpec spec, List<FoundFile> found, string baseFolder)
    {
        var (options, listing) = (ReadOptions.Of(spec), new FolderListing());
        return
        [
            .. found
                .GroupBy(file => (file.Subject, file.Session))
                .SelectMany(files =>
                    files.Select(
                        (file, index) =>
                            new RecordingSource(
                                Path.GetRelativePath(baseFolder, file.Path).Replace('\\', '/'),
                                file,
                                index + 1,
                                () => FileFormats.Open(file.Path, options, listing)
                            )
                    )
                )
                .OrderBy(source => source.File.Subject ?? string.Empty, GroupNames.Order)
                .ThenBy(source => source.File.Session ?? string.Empty, GroupNames.Order)
                .ThenBy(source => source.File.Run ?? string.Empty, GroupNames.Order),
        ];
    }

    /// <summary>What the path says takes precedence over what the file's content says.</summary>
    public Origin OriginOf(Marker marker) =>
        new(
            GroupNames.Normalize(File.Subject ?? marker.Subject ?? GroupNames.Only),
            GroupNames.Normalize(File.Session ?? marker.Session ?? GroupNames.Only),
            GroupNames.Normalize(
                File.Run
                    ?? marker.Run
                    ?? (marker.Subject is null ? Position : 1).ToString(CultureInfo.InvariantCulture)
            )
        );
}
