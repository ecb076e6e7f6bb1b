using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// Judges a grid that is too large to go through while a user waits, by varying one parameter at a time
/// from its first candidate and from its last.
/// </summary>
internal static class GridSurvey
{
    // Checking a candidate takes about a tenth of a millisecond.
    private const int MaxCheckedAtOnce = 5_000;
    private const int MaxValuesTried = 64;

    public static bool IsLarge(SearchSpec spec) =>
        !spec.Strategy.Samples && spec.Space.Blocks.Sum(block => block.Size) > MaxCheckedAtOnce;

    public static IEnumerable<Settings> Sample(SpaceBlock block) =>
        block.Dimensions.SelectMany(dimension => Lines(block, dimension)).SelectMany(line => line);

    /// <summary>
    /// How many different trainings the block has. The number is exact unless whether one parameter matters
    /// depends on another, and it then errs low.
    /// </summary>
    public static double Trainings(SpaceBlock block, TrialFactory trials) =>
        block.Dimensions.Aggregate(1.0, (count, dimension) =>
            count
            * Lines(block, dimension)
                .Min(line =>
                    line.DistinctBy(written => trials.CandidateOf(written).Training).Count()
                        is > 1
                            and var distinct
                        ? distinct * dimension.Values.Count / line.Count
                        : 1
                )
        );

    private static IEnumerable<List<Settings>> Lines(SpaceBlock block, Dimension varied)
    {
        yield return Line(0, varied.Values.Take(MaxValuesTried));
        yield return Line(^1, varied.Values.TakeLast(MaxValuesTried));

        List<Settings> Line(Index corner, IEnumerable<Value> values)
        {
            var start = new Settings(
                block.Dimensions.Select(each => new Setting(each.Name, each.Values[corner]))
            );
            return [.. values.Select(value => start.With(varied.Name, value))];
        }
    }
}
