using System.Runtime.CompilerServices;
using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Algebra;
using EegSearch.Shared.Models;
using EegSearch.Shared.Signals;

namespace EegSearch.Eeg.Cleaning;

/// <summary>
/// Samples from all over a recording, enough to fit ICA on. Each matrix is channels x samples.
/// </summary>
/// <param name="Raw">As the file holds them.</param>
/// <param name="Highpassed">Above 1 Hz, and centred.</param>
/// <param name="Slow">From 1 to 10 Hz, where blinks lie, and centred.</param>
internal sealed record SignalProbe(DenseMatrix Raw, DenseMatrix Highpassed, DenseMatrix Slow)
{
    public const double MinRate = 20;
    private const int MinSamples = 15_000;
    private const int MaxSamples = 60_000;
    private const double BlockSeconds = 20;

    // ICA does not look at the order of samples, so they can be thinned to about this rate without a filter.
    private const double ThinnedRate = 64;

    /// <summary>
    /// Takes evenly spread blocks of these stretches. A missing sample is read as zero once it is filtered.
    /// </summary>
    public static SignalProbe Read(
        Recording recording,
        int[] channels,
        IEnumerable<(long Start, long End)> stretches
    )
    {
        var (rate, step) = (recording.Rate, (int)Math.Max(1, recording.Rate / ThinnedRate));
        var blocks = stretches.SelectMany(stretch => Blocks(stretch, BlockSeconds * rate)).ToList();
        var wanted = Math.Clamp(3L * channels.Length * channels.Length, MinSamples, MaxSamples);
        var taken = (int)
            Math.Min(
                blocks.Count,
                Math.Ceiling((double)blocks.Count * wanted * step / blocks.Sum(block => (long)block.Count))
            );
        blocks =
        [
            .. Enumerable.Range(0, taken).Select(index => blocks[(int)((long)index * blocks.Count / taken)]),
        ];
        var samples = blocks.Sum(block => (block.Count + step - 1) / step);
        ZeroPhaseFilter?[] filters =
        [
            null,
            new(new Band(1, rate).Design(rate)),
            new(new Band(1, 10).Design(rate)),
        ];
        var matrices = Array.ConvertAll(filters, _ => new DenseMatrix(channels.Length, samples));
        var column = 0;
        foreach (var (start, count) in blocks)
        {
            var raw = new float[channels.Length * count];
            recording.Signals.Read(channels, start, count, raw);
            foreach (var (filter, matrix) in filters.Zip(matrices))
            {
                float[] rows = [.. raw];
                filter?.Apply(rows, count);
                CopyThinned(rows, step, matrix, column, keepMissing: filter is null);
            }

            column += (count + step - 1) / step;
        }

        return new SignalProbe(matrices[0], matrices[1].Centre(), matrices[2].Centre());
    }

    private static IEnumerable<(long Start, int Count)> Blocks((long Start, long End) stretch, double longest)
    {
        var length = stretch.End - stretch.Start;
        var count = (long)Math.Ceiling(length / longest);
        for (long block = 0; block < count; block++)
        {
            var start = block * length / count;
            yield return (stretch.Start + start, (int)(((block + 1) * length / count) - start));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CopyThinned(float[] rows, int step, DenseMatrix matrix, int column, bool keepMissing)
    {
        var count = rows.Length / matrix.Rows;
        for (var row = 0; row < matrix.Rows; row++)
        {
            for (var at = 0; at < count; at += step)
            {
                var value = rows[(row * count) + at];
                matrix[row, column + (at / step)] = keepMissing || float.IsFinite(value) ? value : 0;
            }
        }
    }
}
