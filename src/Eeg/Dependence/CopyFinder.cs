using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EegSearch.Eeg.Signals;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Randomness;

namespace EegSearch.Eeg.Dependence;

/// <summary>
/// Finds segments that are the same signals after rounding, rescaling or filtering. A segment's fingerprint holds the
/// quadrant of the phase difference between nearby frequencies, for many frequencies and channels. A gain does not
/// change that difference and a filter hardly does, while unrelated segments agree in half of their bits.
/// </summary>
internal sealed class CopyFinder
{
    private const int Bits = 512;
    private const int Bytes = Bits / 8;
    private const int MaxWindow = 2048;

    // Under a Hann window, frequency bins are uncorrelated from this distance on.
    private const int BinDistance = 3;

    // Nearly every pipeline keeps some of this band, in Hz.
    private const double LowHertz = 4;
    private const double HighHertz = 30;

    private const double MinAgreement = 0.72;
    private const double CertainAgreement = 0.97;

    // Copies come in numbers, whereas one or two similar pairs may be the same artefact at the same moment.
    private const int MinCopies = 3;

    private const int MaxComparedInBucket = 64;
    private const int NullPairs = 2000;

    private readonly List<byte> _fingerprints = [];
    private readonly List<int> _segments = [];
    private readonly int[] _probes;
    private readonly int _length;
    private readonly int _window;
    private readonly float[] _steps;
    private readonly (float[] Cos, float[] Sin)[] _waves;

    public CopyFinder(int channels, int length, double rate)
    {
        (_length, _probes) = (length, ProbeChannels.Among(channels, 32));
        _window = Math.Min(length - 1, (int)Math.Clamp(4 * rate, 256, MaxWindow));
        _steps = new float[_probes.Length * _window];

        var (first, last) = ((int)(LowHertz * _window / rate), (int)(HighHertz * _window / rate));
        last = Math.Min(Math.Max(last, first + 16), (_window / 2) - 1);
        first = Math.Clamp(first, 1, Math.Max(1, last - 16));
        _waves = [.. Enumerable.Range(first, Math.Max(0, last - first + 1)).Select(Wave)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int segment, ReadOnlySpan<float> signals)
    {
        if (_waves.Length <= BinDistance)
        {
            return;
        }

        // Steps between samples stand in for the samples, so that offsets and drift do not leak into every bin.
        for (var probe = 0; probe < _probes.Length; probe++)
        {
            var row = signals.Slice((_probes[probe] * _length) + ((_length - 1 - _window) / 2), _window + 1);
            RowSums.Steps(row, _steps.AsSpan(probe * _window, _window));
        }

        Span<byte> fingerprint = stackalloc byte[Bytes];
        var live = 0;
        for (var pair = 0; pair < Bits / 2; pair++)
        {
            var bin = pair * (_waves.Length - BinDistance) / (Bits / 2);
            var row = _steps.AsSpan(pair % _probes.Length * _window, _window);
            var product = Coefficient(row, bin) * Complex.Conjugate(Coefficient(row, bin + BinDistance));
            fingerprint[pair / 4] |= (byte)(
                ((product.Real > 0 ? 1 : 0) + (product.Imaginary > 0 ? 2 : 0)) << (pair % 4 * 2)
            );
            live += product == 0 ? 0 : 1;
        }

        // Segments that are mostly flat would all look like copies of each other.
        if (live > Bits / 4)
        {
            _fingerprints.AddRange(fingerprint);
            _segments.Add(segment);
        }
    }

    public void LinkCopies(SegmentLinks links)
    {
        var threshold = Threshold();
        var copies = new Dictionary<(int Segment, int Earlier), double>();

        // Only fingerprints that are equal in a band of bits are compared, which keeps the work near linear.
        var width = _segments.Count <= 4096 ? 1 : 2;
        var previous = new int[_segments.Count];
        for (var band = 0; band < Bytes; band += width)
        {
            var latest = new Dictionary<int, int>();
            for (var index = 0; index < _segments.Count; index++)
            {
                var bits = Fingerprint(index).Slice(band, width);
                var bucket = (bits[0] << 8) | bits[^1];
                previous[index] = latest.GetValueOrDefault(bucket, -1);
                latest[bucket] = index;
                var other = previous[index];
                for (var left = MaxComparedInBucket; other >= 0 && left > 0; left--, other = previous[other])
                {
                    if (Agreement(index, other) is var agreement && agreement >= threshold)
                    {
                        copies[(_segments[index], _segments[other])] = agreement;
                        break;
                    }
                }
            }
        }

        var unexplained = copies.Where(copy => !links.AreLinked(copy.Key.Segment, copy.Key.Earlier)).ToList();
        foreach (var ((segment, earlier), agreement) in unexplained)
        {
            if (unexplained.Count >= MinCopies || agreement >= CertainAgreement)
            {
                links.Add(new SharedSamples(segment, earlier, Lag: 0));
            }
        }
    }

    // Few channels, short segments and a strong evoked response all make unrelated segments agree more. So the threshold
    // is set from random pairs of this dataset, at a height that one dataset in 1,000 would reach by chance.
    private double Threshold()
    {
        var count = _segments.Count;
        if (count < 2)
        {
            return double.PositiveInfinity;
        }

        var random = new SeededRandom(0);
        var agreements = new double[NullPairs];
        foreach (ref var agreement in agreements.AsSpan())
        {
            var first = random.Next(count);
            agreement = Agreement(first, (first + 1 + random.Next(count - 1)) % count);
        }

        Array.Sort(agreements);
        const double NinthDecile = 1.2816;
        var median = agreements[NullPairs / 2];
        var deviation = (agreements[NullPairs * 9 / 10] - median) / NinthDecile;
        return median > MinAgreement
            ? double.PositiveInfinity
            : Math.Max(MinAgreement, median + (deviation * Math.Sqrt(2 * Math.Log(1000.0 * count * count))));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Agreement(int first, int second)
    {
        var one = Words(first);
        var other = Words(second);
        var differing = 0;
        for (var word = 0; word < Bytes / sizeof(ulong); word++)
        {
            differing += BitOperations.PopCount(one[word] ^ other[word]);
        }

        return 1 - ((double)differing / Bits);
    }

    private ReadOnlySpan<byte> Fingerprint(int index) =>
        CollectionsMarshal.AsSpan(_fingerprints).Slice(index * Bytes, Bytes);

    private ReadOnlySpan<ulong> Words(int index) => MemoryMarshal.Cast<byte, ulong>(Fingerprint(index));

    private Complex Coefficient(ReadOnlySpan<float> row, int bin) =>
        new(RowSums.Dot(row, _waves[bin].Cos), RowSums.Dot(row, _waves[bin].Sin));

    private (float[] Cos, float[] Sin) Wave(int bin)
    {
        var (cos, sin) = (new float[_window], new float[_window]);
        for (var at = 0; at < _window; at++)
        {
            var hann = Math.Pow(double.SinPi((at + 0.5) / _window), 2);
            var wave = double.SinCosPi(2.0 * bin * at / _window);
            (cos[at], sin[at]) = ((float)(hann * wave.CosPi), (float)(hann * wave.SinPi));
        }

        return (cos, sin);
    }
}
