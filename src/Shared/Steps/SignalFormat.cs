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
    public SignalShape Shape => new(Channels.Count, Samples, Classes, Rate);

    public static SignalFormat Of(DatasetTable table) =>
        new(table.Channels, table.Samples, table.Rate, table.Start, table.Classes.Count);
}
