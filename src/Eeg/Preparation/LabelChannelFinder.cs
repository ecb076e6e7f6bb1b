using System.Numerics.Tensors;
using EegSearch.Eeg.Recordings;

namespace EegSearch.Eeg.Preparation;

/// <summary>
/// Finds channels that hold the label as a code, whatever they are called. Such a channel keeps one value for long
/// stretches, as no electrode does, and its values within a segment tell the segment's class. Unfiltered samples are
/// read, since a filter would disguise the code without removing the leak.
/// </summary>
internal sealed class LabelChannelFinder
{
    private const double MinStillShare = 0.9;
    private const double MinExplained = 0.8;

    private readonly OrderedDictionary<string, List<((float Min, float Max) Code, string Class)>> _suspects =
    [];
    private bool _probed;

    public IReadOnlyList<string> Found =>
        [.. _suspects.Where(suspect => TellsClass(suspect.Value)).Select(suspect => suspect.Key)];

    /// <summary>Takes an event at which a segment can be cut.</summary>
    public void Add(IReadOnlyList<string> channels, SegmentCutter cutter, Marker marker, string className)
    {
        if (!_probed)
        {
            _probed = true;
            var rows = cutter.ReadUnfiltered(marker, [.. Enumerable.Range(0, channels.Count)]);
            var still = channels.Where((_, row) => IsMostlyStill(rows[row])).ToList();

            // If most channels are still, they are made-up data or a pause, and say nothing of any one channel.
            foreach (var name in 2 * still.Count <= channels.Count ? still : [])
            {
                _suspects.TryAdd(name, []);
            }
        }

        if (_suspects.Count > 0)
        {
            int[] positions = [.. _suspects.Keys.Select(name => channels.ToList().IndexOf(name))];
            foreach (var (codes, row) in _suspects.Values.Zip(cutter.ReadUnfiltered(marker, positions)))
            {
                codes.Add(((TensorPrimitives.Min(row), TensorPrimitives.Max(row)), className));
            }
        }
    }

    private static bool IsMostlyStill(float[] row) =>
        row.Length >= 8
        && row.Skip(1).Where((value, before) => value == row[before]).Count()
            >= MinStillShare * (row.Length - 1);

    // A code is tested on the segments after the first that has it, so a channel of ever new values tells nothing.
    private static bool TellsClass(List<((float Min, float Max) Code, string Class)> segments)
    {
        var codes = segments.GroupBy(segment => segment.Code, segment => segment.Class).ToList();
        var tested = segments.Count - codes.Count;
        var wrong = codes.Sum(classes =>
            classes.Count() - classes.CountBy(name => name).Max(count => count.Value)
        );
        var wrongWithout =
            segments.Count - segments.CountBy(segment => segment.Class).Max(count => count.Value);
        return tested >= Math.Max(4, segments.Count / 2)
            && wrong < (1 - MinExplained) * wrongWithout * tested / segments.Count;
    }
}
