using EegSearch.Shared.Datasets;

namespace EegSearch.Coordinator.Audit;

/// <summary>
/// Segments placed on common clocks, so that those which share samples lie close together. Each recording is a
/// timeline, and so is each set of segments whose signals were found to match.
/// </summary>
internal sealed class Timelines
{
    private readonly List<(double Start, int Segment)[]> _lines;
    private readonly ILookup<int, (int Line, int Index)> _places;

    public Timelines(DatasetTable table)
    {
        CopyLag = 0.5 / table.Rate;
        OverlapLag =
            Math.Max(0.5, Math.Min((1 - SegmentIndex.MinOverlap) * table.Samples, table.Samples - 1.5))
            / table.Rate;
        var placed = table.Provenance is { } known
            ? known
                .Sources.Select(
                    (source, segment) =>
                        (Line: known.Recordings[source.Recording].Id, source.Start, Segment: segment)
                )
                .Concat(Matched(known.Shared, table.Rate))
            : table.Segments.Select(
                (segment, position) => (Line: segment.Digest, Start: 0.0, Segment: position)
            );
        _lines =
        [
            .. placed
                .GroupBy(place => place.Line, place => (place.Start, place.Segment))
                .Select(line => line.Order().ToArray())
                .Where(line => Neighbours(line, OverlapLag).Any()),
        ];
        _places = _lines
            .SelectMany(
                (line, number) => line.Select((place, index) => (place.Segment, Place: (number, index)))
            )
            .ToLookup(entry => entry.Segment, entry => entry.Place);
    }

    /// <summary>Segments whose starts are closer than this, in seconds, are copies.</summary>
    public double CopyLag { get; }

    /// <summary>Segments whose starts are closer than this overlap.</summary>
    public double OverlapLag { get; }

    /// <summary>Each segment and the next on its timeline, where they are closer than the lag.</summary>
    public IEnumerable<(int First, int Second)> Pairs(double lag) =>
        _lines.SelectMany(line => Neighbours(line, lag));

    /// <summary>The other segments that start from <paramref name="from"/> up to <paramref name="to"/> seconds away.</summary>
    public IEnumerable<int> Near(int segment, double from, double to)
    {
        foreach (var (number, index) in _places[segment])
        {
            var line = _lines[number];
            foreach (var direction in (int[])[-1, 1])
            {
                for (var other = index + direction; (uint)other < line.Length; other += direction)
                {
                    var lag = Math.Abs(line[other].Start - line[index].Start);
                    if (lag >= to)
                    {
                        break;
                    }

                    if (lag >= from)
                    {
                        yield return line[other].Segment;
                    }
                }
            }
        }
    }

    private static IEnumerable<(int First, int Second)> Neighbours(
        (double Start, int Segment)[] line,
        double lag
    ) =>
        line.Zip(line.Skip(1))
            .Where(pair => pair.Second.Start - pair.First.Start < lag)
            .Select(pair => (pair.First.Segment, pair.Second.Segment));

    // Walks each tree of matches from its first segment, adding up the lags.
    private static IEnumerable<(string Line, double Start, int Segment)> Matched(
        IReadOnlyList<SharedSamples> links,
        double rate
    )
    {
        var edges = links
            .Concat(links.Select(link => new SharedSamples(link.Earlier, link.Segment, -link.Lag)))
            .ToLookup(link => link.Earlier);
        var seen = new HashSet<int>();
        foreach (var root in edges.Select(edge => edge.Key).Where(seen.Add))
        {
            var open = new Stack<(int Segment, long Start)>([(root, 0)]);
            while (open.TryPop(out var next))
            {
                yield return ($"match {root}", next.Start / rate, next.Segment);
                foreach (var link in edges[next.Segment].Where(link => seen.Add(link.Segment)))
                {
                    open.Push((link.Segment, next.Start + link.Lag));
                }
            }
        }
    }
}
