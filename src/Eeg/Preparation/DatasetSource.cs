using System.Globalization;
using EegSearch.Eeg.Collections;
using EegSearch.Eeg.Formats;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Simulation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Preparation;

/// <summary>Whose a segment is.</summary>
internal readonly record struct Origin(string Subject, string Session, string Run);

/// <summary>One recording of a dataset, not yet open.</summary>
/// <param name="Name">What warnings call it. It holds nothing of this machine.</param>
/// <param name="File">What its path says of it.</param>
/// <param name="Position">Its place among its subject's files of one session, which is its run where nothing else says.</param>
/// <param name="Open">Opens it.</param>
internal sealed record DatasetSource(string Name, FoundFile File, int Position, Func<Recording> Open)
{
    public static List<DatasetSource> List(DatasetSpec spec, string baseFolder, ulong searchSeed)
    {
        if (spec.Simulation is { } simulation)
        {
            var segments = (double)simulation.Subjects.Count * simulation.Segments;
            DatasetSurvey.CheckSize(
                spec,
                segments,
                segments * simulation.Channels.Count * Simulator.LengthOf(spec) * sizeof(float)
            );
            if (
                (double)simulation.Channels.Count * Simulator.LengthOf(spec) * sizeof(float)
                > Limits.SegmentBytes
            )
            {
                throw new InputException(
                    spec.Place,
                    $"A simulated segment would take over {Limits.Describe(Limits.SegmentBytes)}. Shorten it."
                );
            }

            return
            [
                .. simulation.Subjects.Select(subject => new DatasetSource(
                    $"simulated subject {subject}",
                    new FoundFile(string.Empty, subject),
                    1,
                    () => Simulator.Open(spec, searchSeed, subject)
                )),
            ];
        }

        var options = ReadOptions.Of(spec);
        return
        [
            .. FileFinder
                .Find(spec, baseFolder)
                .GroupBy(file => (file.Subject, file.Session))
                .SelectMany(files =>
                    files.Select(
                        (file, index) =>
                            new DatasetSource(
                                Path.GetRelativePath(baseFolder, file.Path).Replace('\\', '/'),
                                file,
                                index + 1,
                                () => FileFormats.Open(file.Path, options)
                            )
                    )
                )
                .OrderBy(source => source.File.Subject ?? string.Empty, GroupNames.Order)
                .ThenBy(source => source.File.Session ?? string.Empty, GroupNames.Order)
                .ThenBy(source => source.File.Run ?? string.Empty, GroupNames.Order),
        ];
    }

    /// <summary>The path decides, then the file's content.</summary>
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
