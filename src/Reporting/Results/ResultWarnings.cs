using EegSearch.Coordinator.Protocols;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Results;

/// <summary>What a reader should know before trusting the results.</summary>
internal static class ResultWarnings
{
    private const double EdgeShareOfRange = 0.05;

    public static IEnumerable<string> Of(SearchRecord record, IReadOnlyList<GroupResult> results)
    {
        var ended = record.State is not (SearchState.Running or SearchState.Paused);
        foreach (var result in results)
        {
            if (ended && result.Incomplete is { } reason)
            {
                yield return $"{result.Title} has no test score. {reason}";
            }

            if (result.Candidates.Failed > 0)
            {
                yield return $"{result.Title}: failed trials kept a candidate out of a selection "
                    + $"{Plural.Count(result.Candidates.Failed, "time")}, so a better one may have been missed.";
            }

            if (result.Test is not null && result.Transfer is { Own: null })
            {
                yield return $"{result.Title}: the transfer matrix lacks the models of some subjects.";
            }

            if (result.Permutation is { } test && test.Scores.Count < test.Requested)
            {
                yield return $"{result.Title}: only {test.Scores.Count} of {Plural.Count(test.Requested, "permutation")} "
                    + "gave a test score, and the p-value rests on those alone.";
            }
        }

        // Two-stage selects once for all the datasets that it confirms on, and its baseline is not searched for.
        var searched = record.Spec.Space.Searched.Except(record.Spec.Protocol.Compare).ToList();
        var once = record.Spec.Protocol.Kind == ProtocolKind.TwoStage;
        foreach (
            var result in results.Where(result =>
                result.Group[Selection.RoleKey] != (Value)Selection.Baseline
            )
        )
        {
            foreach (
                var edge in searched.Select(name => Edge(record.Spec.Space, name, result)).OfType<string>()
            )
            {
                yield return $"{(once ? Wording.Label(result.Group) : result.Title)}: {edge}";
            }
        }
    }

    /// <summary>
    /// Where most winners lie at one end of what was tried. Of only two values both are ends, which says nothing.
    /// </summary>
    private static string? Edge(SearchSpace space, string name, GroupResult result)
    {
        var sides = result
            .Selected.GroupBy(winner => winner.Params)
            .Select(same => (Side: Side(space, name, same.Key), Count: same.Count()))
            .Where(winners => winners.Side is not null)
            .GroupBy(winners => winners.Side, winners => winners.Count);
        return sides.FirstOrDefault(side => 2 * side.Sum() > result.Selected.Count)?.Key is { } end
            ? $"the selected {name} lies on the edge of the grid, at {end}. A value beyond it may be better."
            : null;
    }

    private static string? Side(SearchSpace space, string name, Settings winner)
    {
        if (winner[name] is not Value.Number { Content: var chosen })
        {
            return null;
        }

        var dimensions = space
            .Blocks.Where(block => block["model"]?.Values.Contains(winner["model"]) ?? true)
            .Select(block => block[name])
            .OfType<Dimension>()
            .ToList();
        var tried = dimensions
            .SelectMany(dimension =>
                dimension.Range is { } range
                    ? [range.Min, range.Max]
                    : dimension.Values.OfType<Value.Number>().Select(number => number.Content)
            )
            .Distinct()
            .ToList();
        var ranged = dimensions.Find(dimension => dimension.Range is not null)?.Range;
        if (tried.Count < (ranged is null ? 3 : 2))
        {
            return null;
        }

        var (least, most) = (tried.Min(), tried.Max());
        var place =
            ranged is { Log: true } && least > 0
                ? Math.Log(chosen / least) / Math.Log(most / least)
                : (chosen - least) / (most - least);
        var margin = ranged is null ? 0 : EdgeShareOfRange;

        // No decay or dropout can be less than none.
        return place <= margin && least != 0 ? $"its lowest value ({(Value)least})"
            : place >= 1 - margin ? $"its highest value ({(Value)most})"
            : null;
    }
}
