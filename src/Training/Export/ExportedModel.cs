using EegSearch.Shared.Datasets;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Saving;
using EegSearch.Training.Steps;
using EegSearch.Training.Transforms;

namespace EegSearch.Training.Export;

/// <summary>A model read from its folder.</summary>
public sealed class ExportedModel
{
    private readonly SavedModel _saved;

    internal ExportedModel(ModelCard card, DatasetSpec preparation, SavedModel saved) =>
        (Card, Preparation, _saved) = (card, preparation, saved);

    public ModelCard Card { get; }

    /// <summary>How a recording becomes segments.</summary>
    public DatasetSpec Preparation { get; }

    /// <summary>What the model trained and validated on. A folder from release 0.1.0 does not say.</summary>
    internal SegmentIndex? TrainingSegments { get; init; }

    /// <summary>All channels of the dataset, of which the model may read only some.</summary>
    internal IReadOnlyList<string> DatasetChannels => _saved.Table.Channels;

    /// <summary>Class probabilities, row by row, of segments as <see cref="ModelCard.Input"/> describes them.</summary>
    public float[] Predict(IReadOnlyList<float[]> segments) =>
        _saved.Predict([.. segments.Select(AsInDataset)]);

    /// <summary>The settings of the saved pipeline, with those that the protocol gave it.</summary>
    internal Settings Settings => _saved.Settings;

    /// <summary>Whether alignment keeps a reference for this subject from the training.</summary>
    internal bool Knows(string subject) =>
        Align.KeptDomains(_saved.Arrays).Exists(domain => domain.Subject == subject);

    /// <summary>
    /// As <see cref="Predict(IReadOnlyList{float[]})"/>, for segments whose subjects and sessions are known.
    /// </summary>
    internal float[] Predict(IEnumerable<NewSegment> segments, IEnumerable<NewSegment> calibration)
    {
        return _saved.Predict(Widen(segments), Widen(calibration));

        NewSegment[] Widen(IEnumerable<NewSegment> narrow) =>
            [.. narrow.Select(segment => segment with { Signals = AsInDataset(segment.Signals) })];
    }

    // A new recording needs only the channels that the model reads, but the model looks for them where the dataset had them.
    private float[] AsInDataset(float[] segment)
    {
        var (used, samples, bands) = (_saved.Channels, _saved.Table.Samples, _saved.Input.Format.Bands);
        ArgumentOutOfRangeException.ThrowIfNotEqual(
            segment.Length,
            bands * used.Count * samples,
            nameof(segment)
        );
        var all = new float[bands * DatasetChannels.Count * samples];
        for (var row = 0; row < bands * used.Count; row++)
        {
            var (band, channel) = Math.DivRem(row, used.Count);
            segment
                .AsSpan(row * samples, samples)
                .CopyTo(all.AsSpan(((band * DatasetChannels.Count) + used[channel]) * samples));
        }

        return all;
    }
}
