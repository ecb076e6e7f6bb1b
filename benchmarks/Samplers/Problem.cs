using System.Globalization;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Benchmarks.Samplers;

/// <summary>
/// A function to minimise. <c>Regret</c> is how much worse some settings are than the best settings.
/// peer/tpe.py defines the same problems.
/// </summary>
internal sealed record Problem(SpaceBlock Space, Func<Settings, double> Regret)
{
    private static readonly double[] _hartmannHeights = [1, 1.2, 3, 3.2];

    public static IReadOnlyList<(string Name, Problem Problem)> Functions { get; } =
    [
        (
            "branin",
            Box([(-5, 10), (0, 15)], 0.397887, x =>
                Math.Pow(x[1] - (5.1 * x[0] * x[0] / (4 * Math.PI * Math.PI)) + (5 * x[0] / Math.PI) - 6, 2)
                + (10 * (1 - (1 / (8 * Math.PI))) * Math.Cos(x[0]))
                + 10
            )
        ),
        (
            "hartmann-3",
            Hartmann(
                -3.86278,
                [
                    [3, 10, 30],
                    [0.1, 10, 35],
                    [3, 10, 30],
                    [0.1, 10, 35],
                ],
                [
                    [3689, 1170, 2673],
                    [4699, 4387, 7470],
                    [1091, 8732, 5547],
                    [381, 5743, 8828],
                ]
            )
        ),
        (
            "hartmann-6",
            Hartmann(
                -3.32237,
                [
                    [10, 3, 17, 3.5, 1.7, 8],
                    [0.05, 10, 17, 0.1, 8, 14],
                    [3, 3.5, 1.7, 10, 17, 8],
                    [17, 8, 0.05, 10, 0.1, 14],
                ],
                [
                    [1312, 1696, 5569, 124, 8283, 5886],
                    [2329, 4135, 8307, 3736, 1004, 9991],
                    [2348, 1451, 3522, 2883, 3047, 6650],
                    [4047, 8828, 8732, 5743, 1091, 381],
                ]
            )
        ),
        (
            "rosenbrock-4",
            Cube(4, -2, 2, 0, x =>
                x.Zip(x[1..], (a, b) => (100 * Math.Pow(b - (a * a), 2)) + Math.Pow(1 - a, 2)).Sum()
            )
        ),
        (
            "styblinski-tang-4",
            Cube(4, -5, 5, -39.16617 * 4, x => x.Sum(a => (Math.Pow(a, 4) - (16 * a * a) + (5 * a)) / 2))
        ),
        (
            "ackley-5",
            Cube(5, -15, 30, 0, x =>
                20
                + Math.E
                - (20 * Math.Exp(-0.2 * Math.Sqrt(x.Average(a => a * a))))
                - Math.Exp(x.Average(a => Math.Cos(Math.Tau * a)))
            )
        ),
        (
            "choices-and-ranges",
            new Problem(
                new SpaceBlock([
                    new Dimension("rate", [], new ValueRange(1e-5, 1e-1, Log: true, Whole: false)),
                    new Dimension("size", [], new ValueRange(1, 20, Log: false, Whole: true)),
                    new Dimension("first", ["b", "a", "c"]),
                    new Dimension("second", ["c", "b", "d", "a"]),
                ]),
                settings =>
                    Math.Abs(Math.Log10(Number(settings["rate"])) + 2.5)
                    + (Math.Abs(Number(settings["size"]) - 6) / 10)
                    + (
                        (settings["first"]!.ToString()[0] - 'a' + (settings["second"]!.ToString()[0] - 'a'))
                        / 4.0
                    )
            )
        ),
    ];

    /// <summary>
    /// A CSV with a candidate in each row: its parameters, then its score in each selection, in columns named "seed...".
    /// </summary>
    public static IReadOnlyList<Problem> Tables(string path)
    {
        var lines = File.ReadAllLines(path).Select(line => line.Split(',')).ToList();
        var names = lines[0].TakeWhile(name => !name.StartsWith("seed", StringComparison.Ordinal)).ToList();
        var rows = lines
            .Skip(1)
            .ToDictionary(cells => new Settings(
                names.Zip(cells, (name, cell) => new Setting(name, ValueOf(cell)))
            ));
        var space = new SpaceBlock([
            .. names.Select(name => new Dimension(name, [.. rows.Keys.Select(row => row[name]!).Distinct()])),
        ]);
        return
        [
            .. Enumerable
                .Range(names.Count, lines[0].Length - names.Count)
                .Select(column =>
                {
                    var scores = rows.ToDictionary(
                        row => row.Key,
                        row => 100 * double.Parse(row.Value[column], CultureInfo.InvariantCulture)
                    );
                    var best = scores.Values.Max();
                    return new Problem(space, settings => best - scores[settings]);
                }),
        ];

        static Value ValueOf(string cell) =>
            double.TryParse(cell, CultureInfo.InvariantCulture, out var number) ? number : (Value)cell;
    }

    private static double Number(Value? value) => ((Value.Number)value!).Content;

    private static Problem Hartmann(double minimum, double[][] widths, double[][] centres)
    {
        return Cube(widths[0].Length, 0, 1, minimum, x =>
            -_hartmannHeights.Select((height, well) => height * Math.Exp(-Distance(x, well))).Sum()
        );

        double Distance(double[] x, int well) =>
            x.Select((a, axis) => widths[well][axis] * Math.Pow(a - (centres[well][axis] / 1e4), 2)).Sum();
    }

    private static Problem Cube(
        int axes,
        double min,
        double max,
        double minimum,
        Func<double[], double> function
    ) => Box([.. Enumerable.Repeat((min, max), axes)], minimum, function);

    private static Problem Box(
        (double Min, double Max)[] sides,
        double minimum,
        Func<double[], double> function
    ) =>
        new(
            new SpaceBlock([
                .. sides.Select(
                    (side, axis) =>
                        new Dimension($"x{axis}", [], new ValueRange(side.Min, side.Max, false, false))
                ),
            ]),
            settings => function([.. settings.Entries.Select(entry => Number(entry.Value))]) - minimum
        );
}
