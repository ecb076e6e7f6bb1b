using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Searches;

/// <summary>The blocks of a search file's <c>space</c>, whose candidates are joined.</summary>
public sealed record SearchSpace(IReadOnlyList<SpaceBlock> Blocks)
{
    /// <summary>The parameters that are not the same for every candidate, in the order written.</summary>
    public required IReadOnlyList<string> Searched { get; init; }
}

public sealed record SpaceBlock(IReadOnlyList<Dimension> Dimensions);

/// <summary>One parameter's listed values, or else its range.</summary>
public sealed record Dimension(string Name, IReadOnlyList<Value> Values, ValueRange? Range = null);

public sealed record ValueRange(double Min, double Max, bool Log, bool Whole);
