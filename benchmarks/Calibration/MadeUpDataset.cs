using System.Runtime.InteropServices;
using EegSearch.Eeg.Formats.NumPy;
using EegSearch.Shared.Randomness;

namespace EegSearch.Benchmarks.Calibration;

internal enum Design
{
    /// <summary>160 independent segments.</summary>
    IndependentSegments,

    /// <summary>8 runs of 20 segments. Each run has its own channel gains.</summary>
    OneClassARun,

    /// <summary>12 people with 15 segments. Each person has their own channel gains.</summary>
    OneClassAPerson,

    /// <summary>160 segments in 2, 4, 8 or 16 alternating blocks, with gains that drift.</summary>
    Blocks,

    /// <summary>40 trials, each cut into 4 windows that overlap by three quarters.</summary>
    OverlappingSegments,

    /// <summary>4 people with 50 segments. Half of them have 80% of one class, and half 80% of the other.</summary>
    UnequalPriors,
}

/// <summary>Coloured noise in one of the designs, written as an .npz of segments that are already cut.</summary>
internal static class MadeUpDataset
{
    private const int Channels = 4;
    private const int Rate = 64;
    private const int Stride = Rate / 4;

    /// <param name="path">The file to write.</param>
    /// <param name="design">How labels and nuisance are laid out.</param>
    /// <param name="number">Seeds the dataset.</param>
    /// <param name="effect">The gain of one channel in the second class. At 1 the labels carry no signal.</param>
    public static void Write(string path, Design design, int number, double effect)
    {
        var random = SeededRandom.For((ulong)number, $"{design}");
        var (units, each) = design switch
        {
            Design.OneClassARun => (8, 20),
            Design.OneClassAPerson => (12, 15),
            Design.Blocks => (2 << (number % 4), 80 >> (number % 4)),
            Design.OverlappingSegments => (40, 4),
            Design.UnequalPriors => (200, 1),
            _ => (160, 1),
        };
        var labels = Labels(design, units, random);
        var signals = new List<float>();
        var logGains = new double[Channels];
        for (var unit = 0; unit < units; unit++)
        {
            var trial = Enumerable
                .Range(0, Channels)
                .Select(_ => Noise(random, Rate + (3 * Stride)))
                .ToArray();
            for (var segment = 0; segment < each; segment++)
            {
                for (var channel = 0; channel < Channels; channel++)
                {
                    logGains[channel] = design switch
                    {
                        Design.OneClassARun or Design.OneClassAPerson when segment == 0 => 0.3
                            * random.NextGaussian(),
                        Design.Blocks => logGains[channel] + (0.04 * random.NextGaussian()),
                        _ => logGains[channel],
                    };
                    var gain = Math.Exp(logGains[channel]) * (channel == 1 && labels[unit] == 1 ? effect : 1);
                    var row =
                        design == Design.OverlappingSegments
                            ? trial[channel][(segment * Stride)..][..Rate]
                            : Noise(random, Rate);
                    signals.AddRange(row.Select(value => (float)(gain * value)));
                }
            }
        }

        using var file = new NpzWriter(path);
        using (var stream = file.Begin("X", "<f4", units * each, Channels, Rate))
        {
            stream.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(signals)));
        }

        file.Add("y", Column(unit => labels[unit]));
        file.Add(
            "subject",
            Column(unit =>
                design == Design.OneClassAPerson ? unit
                : design == Design.UnequalPriors ? unit / 50
                : 0
            )
        );
        file.Add("run", Column(unit => design == Design.OneClassARun ? unit : 0));
        file.Add("rate", Rate);
        file.Finish();

        long[] Column(Func<int, int> ofUnit) =>
            [.. Enumerable.Range(0, units * each).Select(segment => (long)ofUnit(segment / each))];
    }

    private static int[] Labels(Design design, int units, SeededRandom random)
    {
        var isUnequal = design == Design.UnequalPriors;
        int[] labels =
        [
            .. Enumerable
                .Range(0, units)
                .Select(unit => isUnequal ? (unit % 5 == 0 ? 1 : 0) ^ (unit / 50 % 2) : unit % 2),
        ];
        var shuffled = isUnequal ? 50 : units;
        for (var first = 0; first < units && design != Design.Blocks; first += shuffled)
        {
            random.Shuffle(labels.AsSpan(first, shuffled));
        }

        return labels;
    }

    private static double[] Noise(SeededRandom random, int samples)
    {
        var level = 17 * random.NextGaussian();
        return
        [
            .. Enumerable.Range(0, samples).Select(_ => level = (0.8 * level) + (10 * random.NextGaussian())),
        ];
    }
}
