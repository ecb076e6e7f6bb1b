using System.Numerics.Tensors;
using EegSearch.Eeg.Storage;
using EegSearch.Shared.Algebra;

namespace EegSearch.Eeg.Cleaning;

/// <summary>
/// Each of some channels as a weighted sum of them all, plus an offset. A new one changes nothing.
/// </summary>
/// <param name="channels">Positions in the recording.</param>
internal sealed class Projection(int[] channels)
{
    public int[] Channels => channels;

    public DenseMatrix Weights { get; private set; } = DenseMatrix.Identity(channels.Length);

    public DenseMatrix Offsets { get; private set; } = new(channels.Length, 1);

    /// <summary>
    /// Goes on to subtract <paramref name="part"/> times the signals' distance from <paramref name="mean"/>,
    /// or from zero.
    /// </summary>
    public void Subtract(DenseMatrix part, DenseMatrix? mean = null)
    {
        Weights = (part * Weights * -1).Add(Weights);
        Offsets = (part * Offsets * -1).Add(Offsets);
        if (mean is not null)
        {
            Offsets.Add(part * mean);
        }
    }
}

/// <summary>
/// Another source's signals through a projection, which may differ between the segments of a file that is
/// already cut.
/// </summary>
internal sealed class ProjectedSource(SampleSource source, Func<long, Projection> projectionAt) : SampleSource
{
    private const int PieceSamples = 2048;

    public override long Samples => source.Samples;

    public override void Read(ReadOnlySpan<int> channels, long start, int count, Span<float> values)
    {
        var projection = projectionAt(start);
        var rows = Array.ConvertAll(channels.ToArray(), channel =>
            Array.IndexOf(projection.Channels, channel)
        );
        if (rows.Contains(-1))
        {
            source.Read(channels, start, count, values);
        }

        int[] projected = [.. Enumerable.Range(0, rows.Length).Where(row => rows[row] >= 0)];
        var weights = projection.Weights.PickRows(projected.Select(row => rows[row]));
        for (var first = 0; first < count; first += PieceSamples)
        {
            var length = Math.Min(PieceSamples, count - first);
            var piece = new float[projection.Channels.Length * length];
            source.Read(projection.Channels, start + first, length, piece);
            var sums = weights * DenseMatrix.Of(piece, length);
            for (var index = 0; index < projected.Length; index++)
            {
                TensorPrimitives.Add(sums[index], projection.Offsets[rows[projected[index]], 0], sums[index]);
                TensorPrimitives.ConvertTruncating<double, float>(
                    sums[index],
                    values.Slice((projected[index] * count) + first, length)
                );
            }
        }
    }

    // The recording that this one was made from owns the file.
    public override void Dispose() { }
}
