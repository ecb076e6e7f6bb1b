using EegSearch.Shared.Datasets;
using EegSearch.Shared.Folds;
using EegSearch.Shared.Input;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>Finds the segments of a validation or test part that is given as names of subjects, sessions or runs.</summary>
internal sealed class NamedParts(ProtocolSpec protocol, IReadOnlyList<SearchDataset> datasets)
{
    private const int MaxListed = 30;

    // Datasets name their sessions differently, so a name need only occur in one of them.
    private readonly Dictionary<SplitBy, HashSet<string>> _known = new[]
    {
        SplitBy.Subject,
        SplitBy.Session,
        SplitBy.Run,
    }.ToDictionary(
        by => by,
        by =>
            datasets
                .SelectMany(dataset => dataset.Table.Segments)
                .Select(segment => NameOf(segment, by))
                .ToHashSet()
    );

    public (SegmentSet Taken, SegmentSet Others) Take(Scope scope, SegmentSet pool, PartSpec part, string key)
    {
        var by = KindOf(scope, part)
            ?? throw Refusal(
                $"'{key}' must be a fraction below 1, or say what it names, as in '{key}: {{sessions: [{part.Names[0]}]}}'."
            );
        var kind = Names.Of(by);
        if (part.Names.FirstOrDefault(name => !_known[by].Contains(name)) is { } missing)
        {
            var known = string.Join(", ", _known[by].Order(GroupNames.Order).Take(MaxListed));
            var more = _known[by].Count > MaxListed ? ", ..." : ".";
            throw Refusal(
                $"'{key}' names {kind} '{missing}', which is not in the data. It has: {known}{more}"
            );
        }

        if (
            key != "test"
            && protocol.Test is { Fraction: null } test
            && KindOf(scope, test) == by
            && test.Names.Intersect(part.Names).Any()
        )
        {
            throw Refusal(
                $"'validation' and 'test' name the same {kind}. Test data must decide nothing: keep them apart."
            );
        }

        var names = part.Names.ToHashSet();
        var (taken, others) = pool.Divide(index => names.Contains(NameOf(pool.SegmentAt(index), by)));
        return (taken.Count, others.Count) switch
        {
            (0, _) => throw Refusal(
                $"no segment is in the {kind}s that '{key}' names. Name others too, or leave these data out."
            ),
            (_, 0) => throw Refusal(
                $"'{key}' takes every segment that is left, so there are none to train on. Name fewer {kind}s."
            ),
            _ => (taken, others),
        };

        InputException Refusal(string message) => new(protocol.Place, $"{scope}: {message}");
    }

    // Bare names are of what 'split_by' says. Failing that, they are of the only kind of group that has such names.
    private SplitBy? KindOf(Scope scope, PartSpec part)
    {
        var grouping = scope.Grouping(protocol.SplitBy);
        var fitting = _known.Keys.Where(by =>
            (by != SplitBy.Subject || scope.Subject is null) && _known[by].IsSupersetOf(part.Names)
        );
        return part.By
            ?? fitting.ToList() switch
            {
                _ when grouping == protocol.SplitBy && grouping < SplitBy.Segment => grouping,
                [var only] => only,
                _ => grouping == SplitBy.Subject ? grouping : null,
            };
    }

    private static string NameOf(Segment segment, SplitBy by) =>
        by switch
        {
            SplitBy.Subject => segment.Subject,
            SplitBy.Session => segment.Session,
            _ => segment.Run,
        };
}
