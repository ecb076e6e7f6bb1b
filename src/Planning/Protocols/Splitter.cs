using EegSearch.Shared.Folds;
using EegSearch.Shared.Input;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>Divides scopes as the protocol says, and explains what cannot be done with the data at hand.</summary>
internal sealed class Splitter(
    ProtocolSpec protocol,
    ulong seed,
    IReadOnlyList<SearchDataset> datasets,
    ICollection<string> warnings
)
{
    private NamedParts Named => field ??= new(protocol, datasets);

    /// <summary>The outer folds, each with inner folds made from its training segments alone.</summary>
    public IEnumerable<(Split Outer, List<Split> Inner)> Nest(Scope scope)
    {
        var by = scope.Grouping(protocol.SplitBy);
        var deck = DeckOf(scope, scope.Segments, by, "outer");
        RequireGroups(scope, deck, by, protocol.OuterFolds, "outer_folds", "it has");
        for (var outer = 0; outer < protocol.OuterFolds; outer++)
        {
            var (test, train) = deck.Fold(outer, protocol.OuterFolds);
            var (innerDeck, innerBy) = InnerDeck(scope, train, by, $"inner of {outer}");
            RequireGroups(
                scope,
                innerDeck,
                innerBy,
                protocol.InnerFolds,
                "inner_folds",
                "an outer fold trains on"
            );
            var inner = new List<Split>();
            for (var fold = 0; fold < protocol.InnerFolds; fold++)
            {
                var (validation, rest) = innerDeck.Fold(fold, protocol.InnerFolds);
                inner.Add(
                    Checked(
                        new Split(scope, $"outer {outer}, inner {fold}", rest, validation, null)
                        {
                            Outer = outer,
                            Inner = fold,
                        }
                    )
                );
            }

            yield return (new Split(scope, $"outer {outer}", train, null, test) { Outer = outer }, inner);
        }
    }

    /// <summary>One split. Named parts are set aside first, and fractions are of what they leave.</summary>
    public Split HoldOut(Scope scope, PartSpec validation, PartSpec? test)
    {
        var by = scope.Grouping(protocol.SplitBy);
        var rest = scope.Segments;
        SegmentSet? tested = null,
            validated = null;
        if (test is { Fraction: null })
        {
            (tested, rest) = Named.Take(scope, rest, test, "test");
        }

        if (validation.Fraction is null)
        {
            (validated, rest) = Named.Take(scope, rest, validation, "validation");
        }

        if (test?.Fraction is { } testShare)
        {
            var deck = DeckOf(scope, rest, by, "test");
            RequireGroups(scope, deck, by, 2, null, "a test part must come from");
            (tested, rest) = deck.Share(testShare);
        }

        if (validation.Fraction is { } share)
        {
            var (deck, innerBy) = InnerDeck(scope, rest, by, "validation");
            RequireGroups(scope, deck, innerBy, 2, null, "training and validation must share");
            (validated, rest) = deck.Share(share / (1 - (test?.Fraction ?? 0)));
        }

        return Checked(new Split(scope, "holdout", rest, validated, tested));
    }

    private StratifiedAssignment DeckOf(Scope scope, SegmentSet pool, SplitBy by, string purpose) =>
        new(pool, by, SeededRandom.Derive(seed, $"folds/{scope.Subject}/{purpose}"));

    // Leaving one of two sessions out is a common design. What is left cannot be split by session, but its test is still sound.
    private (StratifiedAssignment StratifiedAssignment, SplitBy By) InnerDeck(
        Scope scope,
        SegmentSet pool,
        SplitBy wanted,
        string purpose
    )
    {
        var by = wanted;
        var deck = DeckOf(scope, pool, by, purpose);
        while (deck.Count < 2 && by < SplitBy.Segment)
        {
            deck = DeckOf(scope, pool, ++by, purpose);
        }

        if (by != wanted)
        {
            warnings.Add(
                $"{scope.Dataset.Name}: only one {Names.Of(wanted)} is left to train on, so validation is split by "
                    + $"{Names.Of(by)} and its scores may be optimistic. Test scores are not affected."
            );
        }

        return (deck, by);
    }

    private void RequireGroups(
        Scope scope,
        StratifiedAssignment deck,
        SplitBy by,
        int needed,
        string? key,
        string whose
    )
    {
        if (deck.Count >= needed)
        {
            return;
        }

        var remedy =
            (key is not null && deck.Count > 1 ? $"Set '{key}: {deck.Count}', or " : "To mend it, ")
            + (by < SplitBy.Segment ? "add data or choose a finer 'split_by'." : "add data.");
        var need = key is null ? $"at least {needed} are needed" : $"'{key}' is {needed}";
        throw Refusal(scope, $"{whose} {Plural.Count(deck.Count, Names.Of(by))}, but {need}. {remedy}");
    }

    private Split Checked(Split split) =>
        split.Scope.Permutation == 0 && split.Train.Classes < 2
            ? throw Refusal(
                split.Scope,
                $"the training segments of {split.Name} are all of one class. "
                    + "Add data, choose a finer 'split_by', or leave out a subject who lacks a class with 'exclude_subjects'."
            )
            : split;

    private InputException Refusal(Scope scope, string message) => new(protocol.Place, $"{scope}: {message}");
}
