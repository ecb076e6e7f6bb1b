using MathNet.Numerics;

namespace EegSearch.Coordinator.Statistics;

/// <summary>One effect of a repeated-measures ANOVA.</summary>
/// <param name="Effect">The factor, or the two that interact.</param>
/// <param name="F">The ratio of mean squares.</param>
/// <param name="Df">The effect's degrees of freedom.</param>
/// <param name="ErrorDf">Those of its interaction with subjects.</param>
/// <param name="P">Taking sphericity for granted.</param>
/// <param name="PCorrected">With Greenhouse and Geisser's correction for the lack of it.</param>
/// <param name="PartialEtaSquared">The effect's share of its own and its error's sum of squares.</param>
public sealed record AnovaRow(
    string Effect,
    double F,
    int Df,
    int ErrorDf,
    double P,
    double PCorrected,
    double PartialEtaSquared
);

/// <summary>
/// Each subject is a row with a score in every cell. An effect on which all subjects agree exactly has no F, and is left out.
/// </summary>
internal static class RepeatedMeasuresAnova
{
    public const double NoVariance = 1e-20;

    public static AnovaRow? OneWay(string factor, double[][] subjects) =>
        Test(factor, Array.ConvertAll(subjects, Centred), subjects[0].Length - 1);

    /// <summary>The cells are in the order in which the second factor changes fastest.</summary>
    public static List<AnovaRow> TwoWay(string first, string second, int secondLevels, double[][] subjects)
    {
        var firstLevels = subjects[0].Length / secondLevels;
        var byFirst = Array.ConvertAll(subjects, cells =>
            Centred([.. cells.Chunk(secondLevels).Select(row => row.Average())])
        );
        var bySecond = Array.ConvertAll(subjects, cells =>
            Centred([
                .. Enumerable
                    .Range(0, secondLevels)
                    .Select(level => cells.Where((_, cell) => cell % secondLevels == level).Average()),
            ])
        );
        double[][] remainder =
        [
            .. subjects.Select(
                (cells, subject) =>
                    Centred(cells)
                        .Select(
                            (score, cell) =>
                                score
                                - byFirst[subject][cell / secondLevels]
                                - bySecond[subject][cell % secondLevels]
                        )
                        .ToArray()
            ),
        ];
        AnovaRow?[] rows =
        [
            Test(first, byFirst, firstLevels - 1),
            Test(second, bySecond, secondLevels - 1),
            Test($"{first} × {second}", remainder, (firstLevels - 1) * (secondLevels - 1)),
        ];
        return [.. rows.OfType<AnovaRow>()];
    }

    public static double[] Means(double[][] subjects) =>
        [.. Enumerable.Range(0, subjects[0].Length).Select(cell => subjects.Average(cells => cells[cell]))];

    /// <summary>What neither the subject nor the level explains in a one-way design.</summary>
    public static double ErrorSquares(double[][] subjects) =>
        Residuals(Array.ConvertAll(subjects, Centred)).Sum(row => Dot(row, row));

    // Each row holds only what the effect under test accounts for in that subject.
    private static AnovaRow? Test(string effect, double[][] parts, int df)
    {
        var means = Means(parts);
        var residuals = Residuals(parts);
        var (explained, error) = (parts.Length * Dot(means, means), residuals.Sum(row => Dot(row, row)));
        if (error < NoVariance)
        {
            return null;
        }

        var errorDf = df * (parts.Length - 1);
        var f = explained / df / (error / errorDf);
        var epsilon = Math.Min(
            1,
            error * error / (df * residuals.Sum(one => residuals.Sum(other => Math.Pow(Dot(one, other), 2))))
        );
        return new AnovaRow(effect, f, df, errorDf, Tail(1), Tail(epsilon), explained / (explained + error));

        double Tail(double scale) =>
            SpecialFunctions.BetaRegularized(
                scale * errorDf / 2,
                scale * df / 2,
                error / (explained + error)
            );
    }

    private static double[][] Residuals(double[][] parts)
    {
        var means = Means(parts);
        return Array.ConvertAll(parts, row => row.Select((value, cell) => value - means[cell]).ToArray());
    }

    private static double[] Centred(double[] values)
    {
        var mean = values.Average();
        return Array.ConvertAll(values, value => value - mean);
    }

    private static double Dot(double[] one, double[] other) =>
        one.Select((value, index) => value * other[index]).Sum();
}
