using MathNet.Numerics;

namespace EegSearch.Coordinator.Statistics;

/// <summary>Tukey's honestly significant difference between the levels of a one-way repeated-measures design.</summary>
internal sealed class TukeyTest
{
    private const int IntegrationSteps = 200;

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

    /// <summary>The p-value, which is already corrected for all pairs of levels.</summary>
    public double P(int first, int second) =>
        RangeTail(Math.Abs(_means[first] - _means[second]) / _standardError, _means.Length, _df);

    /// <summary>
    /// The upper tail of the studentized range. It is the tail of the range of normal values, integrated over
    /// the log of the estimated standard deviation. Both integrands are smooth and decay quickly, so equal
    /// steps are accurate to about 1e-9.
    /// </summary>
    public static double RangeTail(double q, int levels, int df)
    {
        var reach = 40.0 / df;
        var (from, to) = (-reach - Math.Sqrt(reach), Math.Sqrt(reach));
        var tail = 0.0;
        var total = 0.0;
        for (var step = 0; step <= IntegrationSteps; step++)
        {
            var log = from + ((to - from) * step / IntegrationSteps);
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
            var below = NormalCdf(largest);
            var within = below - NormalCdf(largest - range);
            sum +=
                Math.Exp(-largest * largest / 2)
                * (Math.Pow(below, levels - 1) - Math.Pow(within, levels - 1));
        }

        return levels * sum * Step / Constants.Sqrt2Pi;
    }

    private static double NormalCdf(double z) => SpecialFunctions.Erfc(-z / Constants.Sqrt2) / 2;
}
