namespace EegSearch.Coordinator.Strategies;

/// <summary>Every candidate, at its full length.</summary>
internal sealed class GridStrategy(CandidateSpace space) : IStrategy
{
    public IReadOnlyList<Probe> Next(IReadOnlyList<IReadOnlyList<Finding>> stages) =>
        stages.Count == 0 ? [.. space.Grid.Select(candidate => new Probe(candidate))] : [];
}
