using System.Numerics;
using System.Runtime.CompilerServices;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Randomness;

namespace EegSearch.Eeg.Simulation;

/// <summary>
/// One person's sources and how they reach the electrodes. Each class has a motor source with mu and beta
/// rhythms. Imagining that class weakens its rhythms and adds a slow negative wave, over a background whose
/// power falls as 1/f.
/// </summary>
internal sealed class SimulatedHead
{
    // In microvolts.
    private const double MuAmplitude = 14;
    private const double BetaAmplitude = 6;
    private const double SlowAmplitude = 9;
    private const double BackgroundAmplitude = 9;
    private const double SensorAmplitude = 2;

    private const int MaxBackgroundSources = 12;
    private const double RiseSeconds = 0.25;

    // First-order processes of equal variance, two octaves apart, sum to nearly 1/f.
    private static readonly double[] _corners = [0.5, 2, 8, 32];

    private readonly double _rate;
    private readonly int _channels;
    private readonly double _mu;
    private readonly double _beta;
    private readonly double _response;
    private readonly double _gain;
    private readonly float[][] _motor;
    private readonly float[][] _background;

    public SimulatedHead(SimulationSpec spec, SeededRandom random)
    {
        (_rate, _channels) = (spec.Rate, spec.Channels.Count);
        _mu = Between(random, 9, 12);
        _beta = Math.Min(Between(random, 18, 24), 0.45 * _rate);
        _response = (1 - spec.Difficulty) * Between(random, 0.75, 1);
        _gain = Between(random, 0.8, 1.25);
        _motor =
        [
            .. Enumerable.Range(0, spec.Classes.Count).Select(label => MotorPattern(label, spec, random)),
        ];
        var sources = Math.Min(_channels + 1, MaxBackgroundSources);
        _background =
        [
            .. Enumerable
                .Range(0, sources)
                .Select(_ =>
                    Enumerable
                        .Range(0, _channels)
                        .Select(_ => (float)((0.6 + (0.8 * random.NextGaussian())) / Math.Sqrt(sources)))
                        .ToArray()
                ),
        ];
    }

    /// <summary>Fills one segment, as channels x samples.</summary>
    public void Record(int label, SeededRandom session, SeededRandom random, Span<float> signals)
    {
        var source = new float[signals.Length / _channels];
        FillWithSensorNoise(signals, random);
        foreach (var pattern in _background)
        {
            FillWithBackground(source, random);
            AddToChannels(source, pattern, signals);
        }

        for (var index = 0; index < _motor.Length; index++)
        {
            FillWithRhythms(source, index == label ? _response : 0, random);
            AddToChannels(source, _motor[index], signals);
        }

        // Electrode contact differs between sessions, so each channel gets a gain for the session.
        for (var channel = 0; channel < _channels; channel++)
        {
            var contact = (float)(_gain * Between(session, 0.9, 1.1));
            foreach (ref var value in signals.Slice(channel * source.Length, source.Length))
            {
                value *= contact;
            }
        }
    }

    private static double Between(SeededRandom random, double min, double max) =>
        min + ((max - min) * random.NextDouble());

    // Uniform noise of variance 1. Filtering makes it nearly Gaussian, at a fraction of the cost of drawing
    // Gaussian numbers.
    private static double WhiteNoise(SeededRandom random) => (random.NextDouble() - 0.5) * 3.4641016151377544;

    // Each hand's source lies over the opposite hemisphere. Its spread to the other channels is a pattern
    // that all people share, plus a small individual difference.
    private static float[] MotorPattern(int label, SimulationSpec spec, SeededRandom person)
    {
        var everyone = SeededRandom.For(0, $"motor source {label}");
        var home = (label < 2 ? 1 - label : label) % spec.Channels.Count;
        return
        [
            .. Enumerable
                .Range(0, spec.Channels.Count)
                .Select(channel =>
                {
                    var spread =
                        channel < spec.Classes.Count ? 0.15 : 0.7 * Math.Pow(everyone.NextDouble(), 2);
                    return (float)(
                        (channel == home ? 1 : spread)
                        + ((0.05 + (0.15 * spec.Difficulty)) * person.NextGaussian())
                    );
                }),
        ];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillWithSensorNoise(Span<float> signals, SeededRandom random)
    {
        foreach (ref var value in signals)
        {
            value = (float)(SensorAmplitude * WhiteNoise(random));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddToChannels(ReadOnlySpan<float> source, float[] pattern, Span<float> signals)
    {
        for (var channel = 0; channel < pattern.Length; channel++)
        {
            var row = signals.Slice(channel * source.Length, source.Length);
            var at = 0;
            for (; at + Vector<float>.Count <= row.Length; at += Vector<float>.Count)
            {
                (new Vector<float>(row[at..]) + (new Vector<float>(source[at..]) * pattern[channel])).CopyTo(
                    row[at..]
                );
            }

            for (; at < row.Length; at++)
            {
                row[at] += source[at] * pattern[channel];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillWithBackground(Span<float> source, SeededRandom random)
    {
        source.Clear();
        var amplitude = BackgroundAmplitude / Math.Sqrt(_corners.Length);
        foreach (var corner in _corners)
        {
            var kept = Math.Exp(-2 * Math.PI * corner / _rate);
            var (fresh, level) = (Math.Sqrt(1 - (kept * kept)), WhiteNoise(random));
            foreach (ref var value in source)
            {
                level = (kept * level) + (fresh * WhiteNoise(random));
                value += (float)(amplitude * level);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillWithRhythms(Span<float> source, double response, SeededRandom random)
    {
        var (mu, muStep) = Oscillator(MuAmplitude, _mu);
        var (beta, betaStep) = Oscillator(BetaAmplitude, _beta);
        var (kept, remaining) = (Math.Exp(-1 / (RiseSeconds * _rate)), 1.0);
        foreach (ref var value in source)
        {
            var effect = response * (1 - remaining);
            value = (float)(((mu.Real + beta.Real) * (1 - effect)) - (SlowAmplitude * effect));
            (mu, beta, remaining) = (mu * muStep, beta * betaStep, remaining * kept);
        }

        (Complex Start, Complex Step) Oscillator(double amplitude, double frequency) =>
            (
                Complex.FromPolarCoordinates(
                    amplitude * Math.Exp(0.3 * random.NextGaussian()),
                    2 * Math.PI * random.NextDouble()
                ),
                Complex.FromPolarCoordinates(1, 2 * Math.PI * (frequency + Between(random, -1, 1)) / _rate)
            );
    }
}
