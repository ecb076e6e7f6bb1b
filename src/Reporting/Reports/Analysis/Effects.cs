using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Reports.Analysis;

/// <summary>One value of a parameter, or a stretch of its values, with the candidates that have it.</summary>
internal sealed record Level(string Name, IReadOnlyList<Standing> Standings)
{
    /// <summary>Each candidate's mean validation score. One that never finished has none.</summary>
    public IReadOnlyList<double> Scores { get; } =
    [.. Standings.Select(standing => standing.Mean).OfType<double>()];

    public double? Mean => Scores.Count == 0 ? null : Scores.Average();

    public int Wins => Standings.Sum(standing => standing.Wins);
}

/// <summary>A searched parameter. Its share is of the variance between the finished candidates that have it.</summary>
internal sealed record Effect(string Parameter, IReadOnlyList<Level> Levels, double? Share);

internal sealed record Interaction(Effect First, Effect Second, double Share);

/// <summary>Which parameters mattered in one contest, judged by validation scores.</summary>
internal static class Effects
{
    private const int MaxValues = 12;
    private const int Stretches = 4;

    /// <summary>The parameters that took several values, the one that explains most first.</summary>
    public static List<Effect> Of(
        IReadOnlyList<Standing> standings,
        IEnumerable<string> parameters,
        Func<string, bool> isRange
    ) =>
        [
            .. parameters
                .Select(name => (Name: name, Levels: LevelsOf(standings, name, isRange(name))))
                .Where(parameter => parameter.Levels.Count > 1)
                .Select(parameter => new Effect(parameter.Name, parameter.Levels, ShareOf(parameter.Levels)))
                .OrderByDescending(effect => effect.Share),
        ];

    public static List<Interaction> Interactions(List<Effect> effects) =>
        [
            .. effects
                .SelectMany((_, index) => effects.Skip(index + 1), InteractionOf)
                .OfType<Interaction>()
                .OrderByDescending(interaction => interaction.Share),
        ];

    private static List<Level> LevelsOf(IReadOnlyList<Standing> standings, string name, bool isRange)
    {
        var values = standings
            .Where(standing => standing[name] is not null)
            .GroupBy(standing => standing[name]!)
            .ToList();
        if (values.TrueForAll(value => value.Key is Value.Number))
        {
            values.Sort((one, other) => Number(one.Key).CompareTo(Number(other.Key)));

            // A value that only one candidate has would explain that candidate's whole score.
            if (values.Count > (isRange ? Stretches : MaxValues))
            {
                var stretches = values
                    .Index()
                    .GroupBy(value => value.Index * Stretches / values.Count, value => value.Item);
                return [.. stretches.Select(stretch => Joined([.. stretch]))];
            }
        }

        return values.ConvertAll(value => new Level(value.Key.ToString(), [.. value]));
    }

    private static Level Joined(List<IGrouping<Value, Standing>> values) =>
        new(
            values.Count == 1 ? Short(values[0].Key) : $"{Short(values[0].Key)} to {Short(values[^1].Key)}",
            [.. values.SelectMany(value => value)]
        );

    private static double Number(Value value) => ((Value.Number)value).Content;

    private static string Short(Value value) =>
        double.IsInteger(Number(value)) ? value.ToString() : $"{Number(value):g3}";

    // With one finished candidate to each value, every parameter would explain everything.
    private static double? ShareOf(List<Level> levels)
    {
        if (
            levels.Count(level => level.Scores.Count > 0) < 2
            || !levels.Exists(level => level.Scores.Count > 1)
        )
        {
            return null;
        }

        var shares = new VarianceShares([.. levels.SelectMany(level => level.Scores)]);
        return shares.Varies
            ? shares.Of([.. levels.SelectMany((level, index) => level.Scores.Select(_ => index))])
            : null;
    }

    private static Interaction? InteractionOf(Effect first, Effect second)
    {
        var others = Finished(second).ToDictionary();
        var points = Finished(first).Where(point => others.ContainsKey(point.Standing)).ToList();
        int[] firsts = [.. points.Select(point => point.Level)];
        int[] seconds = [.. points.Select(point => others[point.Standing])];
        var (rows, columns, cells) = (
            firsts.Distinct().Count(),
            seconds.Distinct().Count(),
            firsts.Zip(seconds).Distinct().Count()
        );

        // Scattered points that each have a cell to themselves would pass all of their noise off as interaction.
        if (rows < 2 || columns < 2 || (cells < rows * columns && points.Count < 2 * cells))
        {
            return null;
        }

        var shares = new VarianceShares(points.ConvertAll(point => point.Standing.Mean!.Value));
        return shares.Varies ? new Interaction(first, second, shares.OfInteraction(firsts, seconds)) : null;
    }

    private static IEnumerable<(Standing Standing, int Level)> Finished(Effect effect) =>
        effect.Levels.SelectMany(
            (level, index) =>
                level
                    .Standings.Where(standing => standing.Mean is not null)
                    .Select(standing => (standing, index))
        );
}
