using EegSearch.Coordinator.Statistics;

namespace EegSearch.Coordinator.Reports.Analysis;

/// <summary>
/// Whether a parameter matters across subjects who each have their own models, and between which of its values.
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
    private const int MaxLevels = 12;

    public static int Subjects(IEnumerable<Standing> standings) =>
        standings
            .Take(1)
            .SelectMany(standing => standing.Entries)
            .SelectMany(entry => entry.Unit.Folds)
            .Select(fold => fold.Subject)
            .OfType<string>()
            .Distinct()
            .Count();

    public static EffectTest? OneWay(Effect effect)
    {
        if (
            effect.Levels.Count > MaxLevels
            || BySubject(effect.Levels.Select(level => level.Standings)) is not { } cells
            || RepeatedMeasuresAnova.OneWay(effect.Parameter, cells) is not { } anova
        )
        {
            return null;
        }

        var (tukey, means) = (TukeyTest.Of(cells)!, RepeatedMeasuresAnova.Means(cells));
        var ranked = Enumerable.Range(0, means.Length).OrderByDescending(level => means[level]).ToArray();
        return new EffectTest(
            anova,
            [
                .. ranked
                    .SelectMany(
                        (_, place) => ranked.Skip(place + 1),
                        (better, worse) =>
                            (effect.Levels[better].Name, effect.Levels[worse].Name, P: tukey.P(better, worse))
                    )
                    .Where(pair => pair.P <= Significance.Level),
            ]
        );
    }

    /// <summary>Parameter by model, over the largest set of models that all tried the same values of it.</summary>
    public static List<AnovaRow> ByModel(IEnumerable<Standing> standings, string parameter)
    {
        var models = standings
            .Where(standing => standing[parameter] is not null)
            .GroupBy(standing => standing["model"])
            .Select(own => own.GroupBy(standing => standing[parameter]!.ToString()))
            .Select(levels => levels.OrderBy(level => level.Key, StringComparer.Ordinal).ToList())
            .Where(levels => levels.Count is > 1 and <= MaxLevels)
            .GroupBy(levels => string.Join('\n', levels.Select(level => level.Key)))
            .MaxBy(alike => alike.Count())
            ?.ToList();
        return models is { Count: > 1 } && BySubject(models.SelectMany(levels => levels)) is { } cells
            ? RepeatedMeasuresAnova.TwoWay("model", parameter, models[0].Count, cells)
            : [];
    }

    // Null unless there are enough subjects, and each has a score in every cell.
    private static double[][]? BySubject(IEnumerable<IEnumerable<Standing>> cells)
    {
        var means = cells
            .Select(standings =>
                standings
                    .SelectMany(standing => standing.FoldScores)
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
