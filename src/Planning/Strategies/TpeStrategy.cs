using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Strategies;

/// <summary>
/// The tree-structured Parzen estimator (Bergstra and others 2011). It proposes points where the density of
/// good candidates is high relative to the density of the other candidates. Proposals come in seeded batches,
/// so they do not depend on which trial finishes first.
/// </summary>
internal sealed class TpeStrategy(CandidateSpace space, int budget, int batch, ulong seed) : IStrategy
{
    public const int DefaultStartup = 10;

    private const int DrawsPerProposal = 24;
    private const double GoodShare = 0.15;
    private const int MaxGoodCandidates = 25;

    private readonly RandomStrategy _random = new(space, budget, seed);

    /// <summary>
    /// How many candidates are random. The number does not depend on the budget, so that a larger budget
    /// begins with all the candidates of a smaller one.
    /// </summary>
    public int Startup { get; init; } = DefaultStartup;

    public IReadOnlyList<Proposal> Next(IReadOnlyList<IReadOnlyList<Observation>> stages)
    {
        if (space.Size <= budget)
        {
            return _random.Next(stages);
        }

        if (stages.Count == 0)
        {
            var startup = Math.Min(budget, Math.Max(batch, Startup));
            return [.. _random.Draws().Take(startup).Select(candidate => new Proposal(candidate))];
        }

        // A candidate without a score sorts last, which steers proposals away from settings that diverge.
        var ranked = stages
            .SelectMany(stage => stage)
            .OrderByDescending(observation => observation.Score)
            .ToList();
        var goodCount = Math.Min((int)Math.Ceiling(GoodShare * ranked.Count), MaxGoodCandidates);
        List<Candidate> good =
        [
            .. ranked
                .Take(goodCount)
                .Where(observation => observation.Score is not null)
                .Select(observation => observation.Proposal.Candidate),
        ];
        List<Candidate> others =
        [
            .. ranked.Skip(good.Count).Select(observation => observation.Proposal.Candidate),
        ];
        var random = SeededRandom.For(seed, $"batch {stages.Count}");
        var proposals = new List<Proposal>();
        var batchSize = Math.Min(batch, budget - ranked.Count);
        while (proposals.Count < batchSize && Propose(good, others, random) is { } candidate)
        {
            // A proposal without a score counts as bad (a "constant liar"), so the rest of the batch explores
            // elsewhere.
            others.Add(candidate);
            proposals.Add(new Proposal(candidate));
        }

        return proposals;
    }

    private Candidate? Propose(List<Candidate> good, List<Candidate> others, SeededRandom random)
    {
        var tried = good.Concat(others).Select(candidate => candidate.Params).ToHashSet();
        return space
            .Blocks.SelectMany(block => Draw(block, good, others, random))
            .OrderByDescending(draw => draw.DensityRatio)
            .Select(draw => space.At(draw.Block, draw.Point))
            .Concat(_random.Draws())
            .FirstOrDefault(candidate => candidate is not null && !tried.Contains(candidate.Params));
    }

    private IEnumerable<(SpaceBlock Block, double[] Point, double DensityRatio)> Draw(
        SpaceBlock block,
        List<Candidate> good,
        List<Candidate> others,
        SeededRandom random
    )
    {
        var priorWeight = 1.0 / space.Blocks.Count;
        var seen = good.Count + others.Count;
        var goodDensity = new ParzenDensity(block, good, priorWeight, seen, areGood: true);
        var otherDensity = new ParzenDensity(block, others, priorWeight, seen, areGood: false);
        for (var draw = 0; draw < DrawsPerProposal; draw++)
        {
            var point = goodDensity.Draw(random);
            yield return (block, point, goodDensity.At(point) / otherDensity.At(point));
        }
    }
}
