using EegSearch.Eeg;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Training.Export;

namespace EegSearch.Cli.Commands.Predict;

/// <summary>Recognises the segments of one file that a model was trained on.</summary>
internal sealed class TrainingCheck(
    ExportedModel model,
    string path,
    SegmentTarget target,
    string[]? events,
    CancellationToken cancellation
)
{
    private Dictionary<double, string>? _wholeDigests;

    /// <summary>Null if the model's folder does not list its training segments.</summary>
    public bool? Holds(ReadSegment segment) =>
        model.TrainingSegments is not { } seen
            ? null
            : seen.Overlaps(segment.Source.Recording, segment.Source.Start, target.Samples / target.Rate)
                || seen.Holds(DigestOf(segment));

    // A digest covers all of the dataset's channels, so the file is read again if the model takes only some of them,
    // or another version of them.
    private string DigestOf(ReadSegment segment) =>
        model.DatasetChannels.SequenceEqual(target.Channels)
        && model.Preparation.Model!.Versions.SequenceEqual([SignalVersion.Plain])
            ? DatasetWriter.DigestOf(segment.Signals)
            : (_wholeDigests ??= ReadWholeDigests()).GetValueOrDefault(segment.Source.Start, string.Empty);

    private Dictionary<double, string> ReadWholeDigests()
    {
        try
        {
            return SegmentReader
                .Read(
                    model.Preparation with
                    {
                        Model = null,
                    },
                    path,
                    target with
                    {
                        Channels = model.DatasetChannels,
                    },
                    events,
                    cancellation
                )
                .DistinctBy(segment => segment.Source.Start)
                .ToDictionary(
                    segment => segment.Source.Start,
                    segment => DatasetWriter.DigestOf(segment.Signals)
                );
        }
        catch (InputException)
        {
            // A file that lacks some of the dataset's channels is not one of its files.
            return [];
        }
    }
}
