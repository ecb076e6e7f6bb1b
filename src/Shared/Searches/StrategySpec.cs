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
}
