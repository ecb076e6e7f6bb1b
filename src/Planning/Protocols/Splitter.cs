using EegSearch.Shared.Folds;
using EegSearch.Shared.Input;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// Splits scopes as the protocol says, and explains why if the data cannot be split that way.
/// </summary>
internal sealed class Splitter(
    ProtocolSpec protocol,
    ulong seed,
    IReadOnlyList<SearchDataset> datasets,
    ICollection<string> warnings
)
{
    private NamedParts Named => field ??= new(protocol, datasets);

    /// <summary>The outer folds, each with inner folds made from its training segments alone.</summary>
    public IEnumerable<(Split Outer, List<Split> Inner)> NestedFolds(Scope scope)
    {
        var by = scope.Grouping(protocol.SplitBy);
        var groups = Assign(scope, scope.Segments, by, "outer");
        RequireGroups(scope, groups, by, protocol.OuterFolds, "outer_folds", "it has");
        for (var outer = 0; outer < protocol.OuterFolds; outer++)
        {
            var (test, train) = groups.Fold(outer, protocol.OuterFolds);
            var (innerGroups, innerBy) = AssignForValidation(scope, train, by, $"inner of {outer}");
            RequireGroups(
                scope,
                innerGroups,
                innerBy,
                protocol.InnerFolds,
                "inner_folds",
                "an outer fold trains on"
            );
            var inner = new List<Split>();
            for (var fold = 0; fold < protocol.InnerFolds; fold++)
            {
                var (validation, rest) = innerGroups.Fold(fold, protocol.InnerFolds);
                var split = new Split(scope, $"outer {outer}, inner {fold}", rest, validation, null)
                {
                    Outer = outer,
                    Inner = fold,
                };
                inner.Add(RequireTwoClasses(split));
            }

            yield return (new Split(scope, $"outer {outer}", train, null, test) { Outer = outer }, inner);
        }
    }

    /// <summary>
    /// A single split. Parts given by name are set aside first, and fractions are taken of the remaining
    /// segments.
    /// </summary>
    public Split HoldOut(Scope scope, PartSpec validation, PartSpec? test)
    {
        var by = scope.Grouping(protocol.SplitBy);
        var rest = scope.Segments;
        SegmentSet? testPart = null;
        SegmentSet? validationPart = null;
        if (test is { Fraction: null })
        {
            (testPart, rest) = Named.Take(scope, rest, test, "test");
        }

        if (validation.Fraction is null)
        {
            (validationPart, rest) = Named.Take(scope, rest, validation, "validation");
        }

        if (test?.Fraction is { } testShare)
        {
            var groups = Assign(scope, rest, by, "test");
            RequireGroups(scope, groups, by, 2, null, "a test part must come from");
            (testPart, rest) = groups.Share(testShare);
        }

        if (validation.Fraction is { } share)
        {
            var (groups, innerBy) = AssignForValidation(scope, rest, by, "validation");
            RequireGroups(scope, groups, innerBy, 2, null, "training and validation must share");
            (validationPart, rest) = groups.Share(share / (1 - (test?.Fraction ?? 0)));
        }

        return RequireTwoClasses(new Split(scope, "holdout", rest, validationPart, testPart));
    }

    private StratifiedAssignment Assign(Scope scope, SegmentSet segments, SplitBy by, string purpose) =>
        new(segments, by, SeededRandom.Derive(seed, $"folds/{scope.Subject}/{purpose}"));

    // Holding out one of two sessions is a common design. The remaining session cannot be split by session,
    // so validation uses the next finer grouping. The test split is not affected.
    private (StratifiedAssignment Groups, SplitBy By) AssignForValidation(
        Scope scope,
        SegmentSet segments,
        SplitBy wanted,
        string purpose
    )
    {
        var by = wanted;
        var groups = Assign(scope, segments, by, purpose);
        while (groups.Count < 2 && by < SplitBy.Segment)
        {
            groups = Assign(scope, segments, ++by, purpose);
        }

        if (by != wanted)
        {
            warnings.Add(
                $"{scope.Dataset.Name}: only one {Names.Of(wanted)} is left to train on, so validation is split by "
                    + $"{Names.Of(by)} and its scores may be optimistic. Test scores are not affected."
            );
        }

        return (groups, by);
    }

    private void RequireGroups(
        Scope scope,
        StratifiedAssignment groups,
        SplitBy by,
        int needed,
        string? key,
        string clause
    )
    {
        if (groups.Count >= needed)
        {
            return;
        }

        var remedy =
            (key is not null && groups.Count > 1 ? $"Set '{key}: {groups.Count}', or " : "To mend it, ")
            + (by < SplitBy.Segment ? "add data or choose a finer 'split_by'." : "add data.");
        var need = key is null ? $"at least {needed} are needed" : $"'{key}' is {needed}";
        throw Error(scope, $"{clause} {Plural.Count(groups.Count, Names.Of(by))}, but {need}. {remedy}");
    }

    private Split RequireTwoClasses(Split split) =>
        split.Scope.Permutation == 0 && split.Train.Classes < 2
            ? throw Error(
                split.Scope,
                $"the training segments of {split.Name} are all of one class. "
                    + "Add data, choose a finer 'split_by', or leave out a subject who lacks a class with 'exclude_subjects'."
            )
            : split;

    private InputException Error(Scope scope, string message) => new(protocol.Place, $"{scope}: {message}");
}
