using EegSearch.Shared.Datasets;
using EegSearch.Training.Saving;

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

    // A new recording needs only the channels that the model reads, but the model looks for them where the dataset had them.
    private float[] AsInDataset(float[] segment)
    {
        var (used, samples) = (_saved.Channels, _saved.Table.Samples);
        ArgumentOutOfRangeException.ThrowIfNotEqual(segment.Length, used.Count * samples, nameof(segment));
        var all = new float[_saved.Table.Channels.Count * samples];
        for (var channel = 0; channel < used.Count; channel++)
        {
            segment.AsSpan(channel * samples, samples).CopyTo(all.AsSpan(used[channel] * samples));
        }

        return all;
    }
}
