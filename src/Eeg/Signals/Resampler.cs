using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Signals;
using MathNet.Numerics;

namespace EegSearch.Eeg.Signals;

/// <summary>
/// Polyphase resampling by a rational factor, as SciPy's <c>resample_poly</c> with <c>padtype="mean"</c>: a
/// Kaiser-windowed low-pass against aliasing. Taking the mean out first keeps an amplifier's offset from
/// ringing at the edges.
/// </summary>
internal sealed class Resampler
{
    private const int MaxRatioTerm = 100_000;
    private const int Lobes = 10;
    private const double KaiserBeta = 5;

    // Row p holds, in reverse order, the filter taps for the outputs of phase p.
    private readonly double[] _phases;
    private readonly int _taps;
    private readonly int _half;
    private double[] _padded = [];

    private Resampler(int up, int down)
    {
        (Up, Down) = (up, down);
        var slower = Math.Max(up, down);
        _half = Lobes * slower;
        _taps =
            ((2 * _half / up) + Vector256<double>.Count) / Vector256<double>.Count * Vector256<double>.Count;
        var kernel = new double[(2 * _half) + 1];
        for (var at = 0; at < kernel.Length; at++)
        {
            var (lobe, edge) = ((double)(at - _half) / slower, (double)(at - _half) / _half);
            var window = SpecialFunctions.BesselI0(KaiserBeta * Math.Sqrt(1 - (edge * edge)));
            kernel[at] = window * (at == _half ? 1 : double.SinPi(lobe) / (Math.PI * lobe));
        }

        var gain = up / kernel.Sum();
        _phases = new double[up * _taps];
        for (var at = 0; at < kernel.Length; at++)
        {
            _phases[(at % up * _taps) + _taps - 1 - (at / up)] = kernel[at] * gain;
        }
    }

    public int Up { get; }

    public int Down { get; }

    /// <summary>How many input samples on each side an output depends on.</summary>
    public int Memory => _taps;

    /// <summary>Null where no ratio of reasonable size leads from one rate to the other.</summary>
    public static Resampler? Between(double from, double to)
    {
        // The convergents of the continued fraction are the best ratios for their size.
        var (ratio, rest) = (to / from, to / from);
        var (up, down, lastUp, lastDown) = (1.0, 0.0, 0.0, 1.0);
        Resampler? Build() =>
            up >= 1 && down >= 1 && Rates.Same(up / down, ratio) ? new Resampler((int)up, (int)down) : null;
        while (down == 0 || Math.Abs((up / down) - ratio) > 1e-3 * Rates.Tolerance * ratio)
        {
            var whole = Math.Floor(rest + 1e-9);
            if (Math.Max((whole * up) + lastUp, (whole * down) + lastDown) > MaxRatioTerm)
            {
                break;
            }

            (up, lastUp, down, lastDown) = ((whole * up) + lastUp, up, (whole * down) + lastDown, down);
            rest = 1 / Math.Abs(rest - whole);
        }

        return Build();
    }

    /// <summary>How many outputs lie before this many inputs.</summary>
    public long Count(long inputs) => ((inputs * Up) + Down - 1) / Down;

    /// <summary>
    /// Gives the outputs from <paramref name="first"/> on. Those that fall among missing samples are missing.
    /// </summary>
    public void Apply(ReadOnlySpan<float> input, long first, Span<float> output)
    {
        output.Fill(float.NaN);
        foreach (var (start, count) in FiniteRuns.Of(input))
        {
            var from = Math.Max(first, Count(start));
            var to = Math.Min(first + output.Length, Count(start + count));
            if (to > from)
            {
                ApplyToRun(
                    input.Slice(start, count),
                    (from * Down) - ((long)start * Up),
                    output[(int)(from - first)..(int)(to - first)]
                );
            }
        }
    }

    // Positions count samples at the upsampled rate. Four partial sums, added in a fixed order, give the same
    // bits on every CPU.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyToRun(ReadOnlySpan<float> input, long position, Span<float> output)
    {
        var mean = 0.0;
        foreach (var value in input)
        {
            mean += value;
        }

        mean /= input.Length;
        var length = input.Length + (2 * _taps) + 1;
        _padded = _padded.Length >= length ? _padded : new double[length];
        var padded = _padded.AsSpan(0, length);
        padded[.._taps].Clear();
        padded[(_taps + input.Length)..].Clear();
        for (var at = 0; at < input.Length; at++)
        {
            padded[_taps + at] = input[at] - mean;
        }

        for (var at = 0; at < output.Length; at++, position += Down)
        {
            var (newest, phase) = Math.DivRem(position + _half, Up);
            ReadOnlySpan<double> taps = _phases.AsSpan((int)phase * _taps, _taps);
            ReadOnlySpan<double> values = padded.Slice((int)newest + 1, _taps);
            var sums = Vector256<double>.Zero;
            for (var tap = 0; tap < taps.Length; tap += Vector256<double>.Count)
            {
                sums += Vector256.Create(taps[tap..]) * Vector256.Create(values[tap..]);
            }

            output[at] = (float)(sums[0] + sums[1] + sums[2] + sums[3] + mean);
        }
    }
}
