using EegSearch.Shared.Datasets;

namespace EegSearch.Eeg.Dependence;

/// <summary>The segments that are known to share samples. Only as many links are kept as connect them.</summary>
/// <param name="sources">Each segment's source so far.</param>
/// <param name="seconds">The length of a segment.</param>
internal sealed class SegmentLinks(IReadOnlyList<SegmentSource> sources, double seconds)
{
    private readonly DisjointSets _connected = new();
    private readonly List<SharedSamples> _links = [];

    public IReadOnlyList<SharedSamples> All => _links;

    public bool AreLinked(int first, int second) =>
        (
            sources[first].Recording == sources[second].Recording
            && Math.Abs(sources[first].Start - sources[second].Start) < 0.99 * seconds
        )
        || _connected.Find(first) == _connected.Find(second);

    public void Add(SharedSamples link)
    {
        if (_connected.Union(link.Segment, link.Earlier))
        {
            _links.Add(link);
        }
    }
}
