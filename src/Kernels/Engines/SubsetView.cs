using EegSearch.Shared.Datasets;

namespace EegSearch.Kernels.Engines;

/// <summary>
/// The examples of some segments of another view. The segments are numbered anew, from 0.
/// </summary>
internal sealed class SubsetView : SignalView
{
    private readonly SignalView _all;
    private readonly int[] _segments;
    private readonly (int Example, int Segment)[] _examples;

    /// <param name="all">The other view.</param>
    /// <param name="segments">Positions in it, ascending.</param>
    public SubsetView(SignalView all, int[] segments)
        : base(all.Format)
    {
        (_all, _segments) = (all, segments);
        _examples =
        [
            .. Enumerable
                .Range(0, all.Count)
                .Select(example => (example, Segment: Array.BinarySearch(segments, all.SegmentOf(example))))
                .Where(each => each.Segment >= 0),
        ];
    }

    public override int Count => _examples.Length;

    public override bool IsRandom => _all.IsRandom;

    public override int SegmentOf(int example) => _examples[example].Segment;

    public override Domain DomainOf(int segment) => _all.DomainOf(_segments[segment]);

    public override ReadOnlySpan<float> Row(int example, int channel, ulong seed, Span<float> buffer) =>
        _all.Row(_examples[example].Example, channel, seed, buffer);
}
