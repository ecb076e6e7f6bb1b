using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Reports.Analysis;

/// <summary>One value of a parameter, or a bin of its values, with the candidates at that level.</summary>
internal sealed record Level(string Name, IReadOnlyList<CandidateSummary> Candidates)
{
    /// <summary>
    /// Each candidate's mean validation score. Candidates that never finished are left out.
    /// </summary>
    public IReadOnlyList<double> Scores { get; } =
    [.. Candidates.Select(summary => summary.Mean).OfType<double>()];

    public double? Mean => Scores.Count == 0 ? null : Scores.Average();

    public int Wins => Candidates.Sum(summary => summary.Wins);
}

/// <summary>
/// A searched parameter, and the share that it explains of the variance between the finished candidates that
/// have the parameter.
/// </summary>
internal sealed record Effect(string Parameter, IReadOnlyList<Level> Levels, double? Share);

internal sealed record Interaction(Effect First, Effect Second, double Share);

/// <summary>Which parameters mattered in one leaderboard, judged by validation scores.</summary>
internal static class Effects
{
    private const int MaxUnbinnedValues = 12;
    private const int Bins = 4;

    /// <summary>
    /// The parameters that took several values, in descending order of the variance that they explain.
    /// </summary>
    public static List<Effect> Of(
        IReadOnlyList<CandidateSummary> candidates,
        IEnumerable<string> parameters,
        Func<string, bool> isRange
    ) =>
        [
            .. parameters
                .Select(name => (Name: name, Levels: LevelsOf(candidates, name, isRange(name))))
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

    private static List<Level> LevelsOf(IReadOnlyList<CandidateSummary> candidates, string name, bool isRange)
    {
        var values = candidates
            .Where(summary => summary[name] is not null)
            .GroupBy(summary => summary[name]!)
            .ToList();
        if (values.TrueForAll(value => value.Key is Value.Number))
        {
            values.Sort((one, other) => Number(one.Key).CompareTo(Number(other.Key)));

            // Many distinct values are binned, because a value that only one candidate has would explain that
            // candidate's whole score.
            if (values.Count > (isRange ? Bins : MaxUnbinnedValues))
            {
                var bins = values
                    .Index()
                    .GroupBy(value => value.Index * Bins / values.Count, value => value.Item);
                return [.. bins.Select(bin => Bin([.. bin]))];
            }
        }

        return values.ConvertAll(value => new Level(value.Key.ToString(), [.. value]));
    }

    private static Level Bin(List<IGrouping<Value, CandidateSummary>> values) =>
        new(
            values.Count == 1 ? Short(values[0].Key) : $"{Short(values[0].Key)} to {Short(values[^1].Key)}",
            [.. values.SelectMany(value => value)]
        );

    private static double Number(Value value) => ((Value.Number)value).Content;

    private static string Short(Value value) =>
        double.IsInteger(Number(value)) ? value.ToString() : $"{Number(value):g3}";

    // If no level had two finished candidates, any parameter would explain all the variance, so no share is
    // given.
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
        var points = Finished(first).Where(point => others.ContainsKey(point.Candidate)).ToList();
        int[] firsts = [.. points.Select(point => point.Level)];
        int[] seconds = [.. points.Select(point => others[point.Candidate])];
        var rows = firsts.Distinct().Count();
        var columns = seconds.Distinct().Count();
        var cells = firsts.Zip(seconds).Distinct().Count();

        // In an incomplete table with about one point in each cell, all the noise would look like
        // interaction.
        if (rows < 2 || columns < 2 || (cells < rows * columns && points.Count < 2 * cells))
        {
            return null;
        }

        var shares = new VarianceShares(points.ConvertAll(point => point.Candidate.Mean!.Value));
        return shares.Varies ? new Interaction(first, second, shares.OfInteraction(firsts, seconds)) : null;
    }

    private static IEnumerable<(CandidateSummary Candidate, int Level)> Finished(Effect effect) =>
        effect.Levels.SelectMany(
            (level, index) =>
                level
                    .Candidates.Where(summary => summary.Mean is not null)
                    .Select(summary => (summary, index))
        );
}
