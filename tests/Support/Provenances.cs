using EegSearch.Shared.Datasets;

namespace EegSearch.Tests;

internal static class Provenances
{
    /// <summary>Segments that were cut from one continuous recording, at these seconds.</summary>
    public static Provenance OfOneRecording(IEnumerable<double> starts, string id = "recording") =>
        new()
        {
            Recordings = [new SourceRecording(id, IsCut: false)],
            Sources = [.. starts.Select(start => new SegmentSource(0, start))],
            Shared = [],
            Drifts = false,
            LabelChannels = [],
            LeftOut = [],
            Dropped = new Dictionary<string, int>(),
            Controls = [],
        };
}
