namespace EegSearch.Shared.Searches;

public enum StrategyKind
{
    Grid,
    Halving,
    Random,
    Tpe,
}

public sealed record StrategySpec
{
    public StrategyKind Kind { get; init; }

    /// <summary>How many candidates <c>random</c> and <c>tpe</c> try in each selection.</summary>
    public int Budget { get; init; }

    /// <summary>How many candidates <c>tpe</c> proposes before it looks at scores again.</summary>
    public int Batch { get; init; } = 3;

    /// <summary>At each cut <c>halving</c> keeps one training in this many, and trains it this many times as long.</summary>
    public int Factor { get; init; } = 3;

    /// <summary>The epoch of <c>halving</c>'s first cut. Null puts it two cuts below the longest candidate.</summary>
    public int? MinEpochs { get; init; }

    /// <summary>Whether it draws candidates from the space instead of listing them all.</summary>
    public bool Samples => Kind is StrategyKind.Random or StrategyKind.Tpe;
}
