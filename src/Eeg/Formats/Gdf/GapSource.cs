using EegSearch.Eeg.Storage;

namespace EegSearch.Eeg.Formats.Gdf;

/// <summary>
/// GDF stores missing samples as the digital minimum. Where every EEG channel sits there for two samples or
/// more, they are read as missing. One channel alone at its minimum is clipping, and is left as it is.
/// </summary>
internal sealed class GapSource(SampleSource stored, IReadOnlyList<(int Channel, float Floor)> floors)
    : SampleSource
{
    private const int ChunkSamples = 1 << 16;

    private List<(long Start, long End)>? _gaps;

    public override long Samples => stored.Samples;

    public override void Read(ReadOnlySpan<int> channels, long start, int count, Span<float> values)
    {
        stored.Read(channels, start, count, values);
        foreach (var gap in _gaps ??= FindGaps())
        {
            var (from, to) = (Math.Max(gap.Start, start), Math.Min(gap.End, start + count));
            for (var row = 0; row < channels.Length && from < to; row++)
            {
                values.Slice((row * count) + (int)(from - start), (int)(to - from)).Fill(float.NaN);
            }
        }
    }

    public override void Dispose() => stored.Dispose();

    private List<(long Start, long End)> FindGaps()
    {
        var gaps = new List<(long Start, long End)>();
        var (values, atFloor) = (new float[ChunkSamples], new bool[ChunkSamples]);
        for (long start = 0; start < Samples && floors.Count > 0; start += ChunkSamples)
        {
            var count = (int)Math.Min(ChunkSamples, Samples - start);
            var missing = atFloor.AsSpan(0, count);
            missing.Fill(true);
            for (var index = 0; index < floors.Count && missing.Contains(true); index++)
            {
                stored.Read([floors[index].Channel], start, count, values);
                for (var at = 0; at < count; at++)
                {
                    missing[at] &= values[at] == floors[index].Floor;
                }
            }

            for (var at = missing.IndexOf(true); at >= 0 && at < count; at++)
            {
                if (missing[at] && gaps is [.., var last] && last.End == start + at)
                {
                    gaps[^1] = (last.Start, last.End + 1);
                }
                else if (missing[at])
                {
                    gaps.Add((start + at, start + at + 1));
                }
            }
        }

        return gaps.FindAll(gap => gap.End - gap.Start > 1);
    }
}
