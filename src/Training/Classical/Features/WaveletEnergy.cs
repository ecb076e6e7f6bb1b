using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace EegSearch.Training.Classical.Features;

/// <summary>
/// Each band's share of a channel's energy under the db4 transform with symmetric edges, slowest band first. The fastest
/// band counts towards the total but is no feature: it holds mostly muscle and mains, and the shares would sum to 1.
/// </summary>
internal sealed class WaveletEnergy(int channels, int samples, int levels) : IFeatureExtractor
{
    private const int Taps = 8;

    private readonly double[] _approximation = new double[samples + Taps];
    private readonly double[] _extended = new double[samples + (3 * Taps)];

    // Daubechies' scaling filter with four vanishing moments.
    private static ReadOnlySpan<double> Scaling =>
        [
            0.2303778133088965,
            0.7148465705529157,
            0.6308807679298589,
            -0.027983769416859854,
            -0.18703481171909309,
            0.030841381835560764,
            0.0328830116668852,
            -0.010597401785069032,
        ];

    public int Count => channels * levels;

    public double[] Extract(ReadOnlySpan<float> example)
    {
        var features = new double[Count];
        Span<double> energies = stackalloc double[levels + 1];
        for (var channel = 0; channel < channels; channel++)
        {
            TensorPrimitives.ConvertChecked(
                example.Slice(channel * samples, samples),
                _approximation.AsSpan()
            );
            var length = samples;
            for (var band = levels; band > 0; band--)
            {
                energies[band] = Halve(ref length);
            }

            energies[0] = TensorPrimitives.SumOfSquares<double>(_approximation.AsSpan(0, length));
            if (TensorPrimitives.Sum<double>(energies) is var total and not 0)
            {
                TensorPrimitives.Divide(energies[..levels], total, features.AsSpan(channel * levels, levels));
            }
        }

        return features;
    }

    // Replaces the approximation with the next level's, and gives the energy of the detail that it loses.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Halve(ref int length)
    {
        const int Before = Taps - 2;
        _approximation.AsSpan(0, length).CopyTo(_extended.AsSpan(Before));
        for (var away = 0; away < Taps; away++)
        {
            var mirrored = away % (2 * length);
            mirrored = Math.Min(mirrored, (2 * length) - 1 - mirrored);
            _extended[Before + length + away] = _approximation[length - 1 - mirrored];
            if (away < Before)
            {
                _extended[Before - 1 - away] = _approximation[mirrored];
            }
        }

        length = (length + Taps - 1) / 2;
        var scaling = Scaling;
        var energy = 0.0;
        for (var at = 0; at < length; at++)
        {
            var near = _extended.AsSpan(2 * at, Taps);
            double smooth = 0,
                detail = 0;
            for (var tap = 0; tap < Taps; tap += 2)
            {
                smooth += (scaling[tap] * near[tap]) + (scaling[tap + 1] * near[tap + 1]);
                detail += (scaling[Taps - 1 - tap] * near[tap]) - (scaling[Taps - 2 - tap] * near[tap + 1]);
            }

            _approximation[at] = smooth;
            energy += detail * detail;
        }

        return energy;
    }
}
