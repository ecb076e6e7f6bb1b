namespace EegSearch.Coordinator.Strategies;

/// <summary>Every candidate, at its full length.</summary>
internal sealed class GridStrategy(CandidateSpace space) : IStrategy
{
    public IReadOnlyList<Proposal> Next(IReadOnlyList<IReadOnlyList<Observation>> stages) =>
        stages.Count == 0 ? [.. space.Grid.Select(candidate => new Proposal(candidate))] : [];
}
