using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Strategies;

/// <summary>The candidates that one selection chooses among.</summary>
/// <param name="blocks">The blocks of the search space that the candidates come from.</param>
/// <param name="create">Creates a candidate, or returns null for settings that do not fit the data.</param>
internal sealed class CandidateSpace(IReadOnlyList<SpaceBlock> blocks, Func<Settings, Candidate?> create)
{
    private readonly Lazy<IReadOnlyList<Candidate>> _grid = new(() =>
        [.. blocks.SelectMany(block => block.Combinations()).Distinct().Select(create).OfType<Candidate>()]
    );

    public IReadOnlyList<SpaceBlock> Blocks => blocks;

    /// <summary>How many candidates the blocks list. It is infinite if a block has a range.</summary>
    public double Size { get; } = blocks.Sum(block => block.Size);

    /// <summary>Every candidate once, in the order written.</summary>
    public IReadOnlyList<Candidate> Grid => _grid.Value;

    /// <summary>The candidate at a point of the unit cube, which has an axis for each dimension of the block.</summary>
    public Candidate? At(SpaceBlock block, IReadOnlyList<double> point)
    {
        var settings = block.Dimensions.Select(
            (dimension, axis) => new Setting(dimension.Name, Coordinate.ValueAt(dimension, point[axis]))
        );
        return create(new Settings(settings));
    }
}
