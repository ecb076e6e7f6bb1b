using System.Numerics;

namespace EegSearch.Shared.Signals;

/// <summary>One second-order section: <c>(B0 + B1/z + B2/z^2) / (1 + A1/z + A2/z^2)</c>.</summary>
public readonly record struct Section(double B0, double B1, double B2, double A1, double A2)
{
    public double GainAtZero => (B0 + B1 + B2) / (1 + A1 + A2);

    /// <summary>How much of a disturbance is left after one sample.</summary>
    public double SlowestPole
    {
        get
        {
            var root = Complex.Sqrt((A1 * A1) - (4 * A2));
            return Math.Max((-A1 + root).Magnitude, (-A1 - root).Magnitude) / 2;
        }
    }

    /// <summary>The notch of SciPy's <c>iirnotch</c> with a quality of 30. The frequency is a fraction of the rate.</summary>
    public static Section Notch(double frequency)
    {
        const double Quality = 30;
        var gain = 1 / (1 + Math.Tan(Math.PI * frequency / Quality));
        var middle = -2 * gain * Math.Cos(2 * Math.PI * frequency);
        return new Section(gain, middle, gain, middle, (2 * gain) - 1);
    }
}

/// <summary>
/// Butterworth filters by the bilinear transform, as SciPy's <c>butter</c>. Frequencies are fractions of the rate.
/// </summary>
public static class Butterworth
{
    public static Section[] Lowpass(int order, double cutoff) => OneSided(order, cutoff, zero: -1);

    public static Section[] Highpass(int order, double cutoff) => OneSided(order, cutoff, zero: 1);

    public static Section[] Bandpass(int order, double low, double high)
    {
        var (width, centre) = (Warp(high) - Warp(low), Math.Sqrt(Warp(low) * Warp(high)));
        var passed = Bilinear(new Complex(0, centre));
        var sections = new List<Section>();
        foreach (var pole in Prototype(order))
        {
            var half = pole * width / 2;
            var root = Complex.Sqrt((half * half) - (centre * centre));
            var (first, second) = (Bilinear(half + root), Bilinear(half - root));
            if (pole.Imaginary == 0)
            {
                sections.Add(Build(1, -1, first, second, passed));
            }
            else
            {
                sections.Add(Build(1, -1, first, Complex.Conjugate(first), passed));
                sections.Add(Build(1, -1, second, Complex.Conjugate(second), passed));
            }
        }

        return [.. sections];
    }

    // The prototype's poles lie on the unit circle, so inverting them for a high-pass gives the same set.
    private static Section[] OneSided(int order, double cutoff, double zero) =>
        [
            .. Prototype(order)
                .Select(pole => (IsReal: pole.Imaginary == 0, Place: Bilinear(pole * Warp(cutoff))))
                .Select(pole =>
                    pole.IsReal
                        ? Build(zero, 0, pole.Place, 0, -zero)
                        : Build(zero, zero, pole.Place, Complex.Conjugate(pole.Place), -zero)
                ),
        ];

    // One pole of each conjugate pair, and the real one of an odd order.
    private static IEnumerable<Complex> Prototype(int order) =>
        Enumerable
            .Range(0, (order + 1) / 2)
            .Select(index =>
                -Complex.FromPolarCoordinates(1, Math.PI * (order - 1 - (2 * index)) / (2 * order))
            );

    private static double Warp(double frequency) => Math.Tan(Math.PI * frequency);

    private static Complex Bilinear(Complex analogue) => (1 + analogue) / (1 - analogue);

    // Each section has a gain of 1 at the passed frequency, and so has their product.
    private static Section Build(double zero1, double zero2, Complex pole1, Complex pole2, Complex passed)
    {
        var gain = ((passed - pole1) * (passed - pole2) / ((passed - zero1) * (passed - zero2))).Magnitude;
        return new Section(
            gain,
            -gain * (zero1 + zero2),
            gain * zero1 * zero2,
            -(pole1 + pole2).Real,
            (pole1 * pole2).Real
        );
    }
}
