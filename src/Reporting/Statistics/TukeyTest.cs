using MathNet.Numerics;

namespace EegSearch.Coordinator.Statistics;

/// <summary>Tukey's honestly significant difference between the levels of a one-way repeated-measures design.</summary>
internal sealed class TukeyTest
{
    private const int Steps = 200;

    private readonly double[] _means;
    private readonly int _df;
    private readonly double _standardError;

    private TukeyTest(double[][] subjects, double errorSquares)
    {
        _means = RepeatedMeasuresAnova.Means(subjects);
        _df = (subjects.Length - 1) * (_means.Length - 1);
        _standardError = Math.Sqrt(errorSquares / _df / subjects.Length);
    }

    /// <summary>Null where all subjects differ between the levels in exactly the same way.</summary>
    public static TukeyTest? Of(double[][] subjects) =>
        RepeatedMeasuresAnova.ErrorSquares(subjects) is var error and >= RepeatedMeasuresAnova.NoVariance
            ? new TukeyTest(subjects, error)
            : null;

    /// <summary>Already corrected for all pairs of levels.</summary>
    public double P(int first, int second) =>
        RangeTail(Math.Abs(_means[first] - _means[second]) / _standardError, _means.Length, _df);

    /// <summary>
    /// The upper tail of the studentized range: that of the range of normal values, averaged over the log of the
    /// estimated deviation. Both integrands are smooth and die away, so even steps are accurate to about 1e-9.
    /// </summary>
    public static double RangeTail(double q, int levels, int df)
    {
        var reach = 40.0 / df;
        var (from, to) = (-reach - Math.Sqrt(reach), Math.Sqrt(reach));
        double tail = 0,
            total = 0;
        for (var step = 0; step <= Steps; step++)
        {
            var log = from + ((to - from) * step / Steps);
            var weight = Math.Exp(df * (log - ((Math.Exp(2 * log) - 1) / 2)));
            tail += weight * NormalRangeTail(q * Math.Exp(log), levels);
            total += weight;
        }

        return Math.Clamp(tail / total, 0, 1);
    }

    private static double NormalRangeTail(double range, int levels)
    {
        const double Step = 0.25;
        var sum = 0.0;
        for (var largest = -8.0; largest <= 10; largest += Step)
        {
            var below = Below(largest);
            var within = below - Below(largest - range);
            sum +=
                Math.Exp(-largest * largest / 2)
                * (Math.Pow(below, levels - 1) - Math.Pow(within, levels - 1));
        }

        return levels * sum * Step / Constants.Sqrt2Pi;
    }

    private static double Below(double z) => SpecialFunctions.Erfc(-z / Constants.Sqrt2) / 2;
}
