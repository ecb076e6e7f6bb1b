using MathNet.Numerics;

namespace EegSearch.Coordinator.Statistics;

/// <summary>One effect of a repeated-measures ANOVA.</summary>
/// <param name="Effect">The factor, or the two that interact.</param>
/// <param name="F">The ratio of mean squares.</param>
/// <param name="Df">The effect's degrees of freedom.</param>
/// <param name="ErrorDf">The degrees of freedom of the effect's interaction with subjects.</param>
/// <param name="P">The p-value, assuming sphericity.</param>
/// <param name="PCorrected">
/// The p-value with Greenhouse and Geisser's correction for a lack of sphericity.
/// </param>
/// <param name="PartialEtaSquared">
/// The effect's sum of squares, divided by that sum plus the error's sum of squares.
/// </param>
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
/// The input has a row for each subject, with a score in every cell. If an effect is exactly the same in all
/// subjects, its F is undefined and the effect is left out.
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
        double[][] interaction = [.. subjects.Select(WithoutMainEffects)];
        AnovaRow?[] rows =
        [
            Test(first, byFirst, firstLevels - 1),
            Test(second, bySecond, secondLevels - 1),
            Test($"{first} × {second}", interaction, (firstLevels - 1) * (secondLevels - 1)),
        ];
        return [.. rows.OfType<AnovaRow>()];

        double[] WithoutMainEffects(double[] cells, int subject)
        {
            var (firstEffects, secondEffects) = (byFirst[subject], bySecond[subject]);
            return
            [
                .. Centred(cells)
                    .Select(
                        (score, cell) =>
                            score - firstEffects[cell / secondLevels] - secondEffects[cell % secondLevels]
                    ),
            ];
        }
    }

    public static double[] Means(double[][] subjects) =>
        [.. Enumerable.Range(0, subjects[0].Length).Select(cell => subjects.Average(cells => cells[cell]))];

    /// <summary>The residual sum of squares of a one-way design.</summary>
    public static double ErrorSquares(double[][] subjects) =>
        Residuals(Array.ConvertAll(subjects, Centred)).Sum(row => Dot(row, row));

    // Each row of 'parts' is one subject's scores, with everything but the tested effect subtracted.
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
        var crossProducts = residuals.Sum(one => residuals.Sum(other => Math.Pow(Dot(one, other), 2)));
        var epsilon = Math.Min(1, error * error / (df * crossProducts));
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
