using EegSearch.Coordinator.Statistics;

namespace EegSearch.Coordinator.Reports.Analysis;

/// <summary>
/// A test of a parameter's effect over subjects who each have their own models, with the pairs of values that
/// differ significantly.
/// </summary>
internal sealed record EffectTest(
    AnovaRow Anova,
    IReadOnlyList<(string Better, string Worse, double P)> Differences
);

/// <summary>
/// Repeated-measures tests of validation scores, with a subject's mean over folds and other parameters in each cell.
/// </summary>
internal static class EffectTests
{
    private const int MaxTestedLevels = 12;

    public static int Subjects(IEnumerable<CandidateSummary> candidates) =>
        candidates
            .Take(1)
            .SelectMany(summary => summary.Entries)
            .SelectMany(entry => entry.Unit.Folds)
            .Select(fold => fold.Subject)
            .OfType<string>()
            .Distinct()
            .Count();

    public static EffectTest? OneWay(Effect effect)
    {
        if (
            effect.Levels.Count > MaxTestedLevels
            || BySubject(effect.Levels.Select(level => level.Candidates)) is not { } cells
            || RepeatedMeasuresAnova.OneWay(effect.Parameter, cells) is not { } anova
        )
        {
            return null;
        }

        var (tukey, means) = (TukeyTest.Of(cells)!, RepeatedMeasuresAnova.Means(cells));
        var ranked = Enumerable.Range(0, means.Length).OrderByDescending(level => means[level]).ToArray();
        var pairs = ranked.SelectMany((_, rank) => ranked.Skip(rank + 1), Compare);
        return new EffectTest(anova, [.. pairs.Where(pair => pair.P <= Significance.Level)]);

        (string Better, string Worse, double P) Compare(int better, int worse) =>
            (effect.Levels[better].Name, effect.Levels[worse].Name, tukey.P(better, worse));
    }

    /// <summary>
    /// A two-way ANOVA of model by parameter, over the largest set of models that tried the same values of
    /// the parameter.
    /// </summary>
    public static List<AnovaRow> ByModel(IEnumerable<CandidateSummary> candidates, string parameter)
    {
        var models = candidates
            .Where(summary => summary[parameter] is not null)
            .GroupBy(summary => summary["model"])
            .Select(own => own.GroupBy(summary => summary[parameter]!.ToString()))
            .Select(levels => levels.OrderBy(level => level.Key, StringComparer.Ordinal).ToList())
            .Where(levels => levels.Count is > 1 and <= MaxTestedLevels)
            .GroupBy(levels => string.Join('\n', levels.Select(level => level.Key)))
            .MaxBy(alike => alike.Count())
            ?.ToList();
        return models is { Count: > 1 } && BySubject(models.SelectMany(levels => levels)) is { } cells
            ? RepeatedMeasuresAnova.TwoWay("model", parameter, models[0].Count, cells)
            : [];
    }

    // Null unless there are enough subjects, and each has a score in every cell.
    private static double[][]? BySubject(IEnumerable<IEnumerable<CandidateSummary>> cells)
    {
        var means = cells
            .Select(candidates =>
                candidates
                    .SelectMany(summary => summary.FoldScores)
                    .Where(score => score.Fold.Subject is not null)
                    .GroupBy(score => score.Fold.Subject!)
                    .ToDictionary(scores => scores.Key, scores => scores.Average(score => score.Score))
            )
            .ToList();
        var subjects = means.SelectMany(cell => cell.Keys).Distinct().ToList();
        return
            subjects.Count >= Significance.MinSubjects
            && means.TrueForAll(cell => cell.Count == subjects.Count)
            ? [.. subjects.Select(subject => means.Select(cell => cell[subject]).ToArray())]
            : null;
    }
}
