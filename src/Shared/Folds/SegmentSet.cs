using EegSearch.Protos;
using EegSearch.Shared.Datasets;

namespace EegSearch.Shared.Folds;

/// <summary>
/// Some of a dataset's segments, in the dataset's order, with the labels to train and score them by. Under the leaky
/// split by window its items are windows instead.
/// </summary>
public sealed class SegmentSet
{
    private readonly DatasetTable _table;
    private readonly IReadOnlyList<int> _labels;
    private readonly int _windows;

    // Each is a segment's position times the windows in a segment, plus the window. Ascending.
    private readonly int[] _items;

    private SegmentSet(DatasetTable table, IReadOnlyList<int> labels, int windows, int[] items) =>
        (_table, _labels, _windows, _items) = (table, labels, windows, items);

    public int Count => _items.Length;

    /// <summary>Each item's segment, as a position in the dataset.</summary>
    internal IEnumerable<int> Positions => _items.Select(item => item / _windows);

    public int Classes => Enumerable.Range(0, Count).Select(LabelAt).Distinct().Count();

    /// <summary>The whole dataset. <paramref name="windows"/> is 1 unless a segment's windows may be parted.</summary>
    public static SegmentSet Of(DatasetTable table, IReadOnlyList<int> labels, int windows = 1) =>
        new(table, labels, windows, [.. Enumerable.Range(0, table.Segments.Count * windows)]);

    /// <summary>Joins sets of one dataset that have nothing in common.</summary>
    public static SegmentSet Union(IReadOnlyList<SegmentSet> sets) =>
        sets[0].With(sets.SelectMany(set => set._items).Order());

    public Segment SegmentAt(int index) => _table.Segments[_items[index] / _windows];

    public int LabelAt(int index) => _labels[_items[index] / _windows];

    /// <summary>The items whose index in this set is accepted, and the others.</summary>
    public (SegmentSet Taken, SegmentSet Others) Divide(Func<int, bool> takes) =>
        (With(_items.Where((_, index) => takes(index))), With(_items.Where((_, index) => !takes(index))));

    public IEnumerable<(string Subject, SegmentSet Segments)> BySubject() =>
        _items
            .GroupBy(item => _table.Segments[item / _windows].Subject)
            .OrderBy(own => own.Key, GroupNames.Order)
            .Select(own => (own.Key, With(own)));

    public Part ToPart()
    {
        var part = new Part();
        foreach (var item in _items)
        {
            var (segment, window) = Math.DivRem(item, _windows);
            if (part.Segments.Count == 0 || part.Segments[^1] != segment)
            {
                part.Segments.Add(segment);
                part.Labels.Add(_labels[segment]);
                if (_windows > 1)
                {
                    part.Windows.Add(new WindowSet());
                }
            }

            if (_windows > 1)
            {
                part.Windows[^1].Windows.Add(window);
            }
        }

        return part;
    }

    /// <summary>An item's segment, as a position in the dataset.</summary>
    internal int PositionAt(int index) => _items[index] / _windows;

    private SegmentSet With(IEnumerable<int> items) => new(_table, _labels, _windows, [.. items]);
}
