using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Strategies;

/// <summary>The candidates that one selection chooses among.</summary>
/// <param name="blocks">Their parameters.</param>
/// <param name="create">Makes a candidate, or gives null for settings that do not fit the data.</param>
internal sealed class CandidateSpace(IReadOnlyList<SpaceBlock> blocks, Func<Settings, Candidate?> create)
{
    private readonly Lazy<IReadOnlyList<Candidate>> _grid = new(() =>
        [.. blocks.SelectMany(block => block.Combinations()).Distinct().Select(create).OfType<Candidate>()]
    );

    public IReadOnlyList<SpaceBlock> Blocks => blocks;

    /// <summary>How many candidates the blocks list; infinite with a range.</summary>
    public double Size { get; } = blocks.Sum(block => block.Size);

    /// <summary>Every candidate once, in the order written.</summary>
    public IReadOnlyList<Candidate> Grid => _grid.Value;

    /// <summary>The candidate at a point of the unit cube, which has an axis for each dimension of the block.</summary>
    public Candidate? At(SpaceBlock block, IReadOnlyList<double> point) =>
        create(
            new Settings(
                block.Dimensions.Select(
                    (dimension, axis) =>
                        new Setting(dimension.Name, Coordinate.ValueAt(dimension, point[axis]))
                )
            )
        );
}
