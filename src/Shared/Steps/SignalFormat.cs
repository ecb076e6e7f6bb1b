using EegSearch.Shared.Datasets;

namespace EegSearch.Shared.Steps;

/// <summary>The examples that pass from one transform to the next.</summary>
/// <param name="Channels">Their names.</param>
/// <param name="Samples">Samples in each channel.</param>
/// <param name="Rate">Samples in a second.</param>
/// <param name="Start">Seconds from the event to the first sample of a segment's first example.</param>
/// <param name="Classes">How many classes the dataset has.</param>
/// <param name="Windows">How many examples of each segment are scored.</param>
internal sealed record SignalFormat(
    IReadOnlyList<string> Channels,
    int Samples,
    double Rate,
    double Start,
    int Classes,
    int Windows = 1
)
{
    /// <summary>Under a filter bank, an example holds all its channels for each band in turn.</summary>
    public int Bands { get; init; } = 1;

    public int Rows => Bands * Channels.Count;

    public SignalShape Shape => new(Rows, Samples, Classes, Rate);

    public static SignalFormat Of(DatasetTable table) =>
        new(table.Channels, table.Samples, table.Rate, table.Start, table.Classes.Count);
}
