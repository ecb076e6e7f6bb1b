using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Strategies;

/// <summary>
/// The tree-structured Parzen estimator (Bergstra and others 2011): propose where good candidates are dense and the
/// others are not. Proposals come in seeded batches, so they do not depend on who finishes first.
/// </summary>
internal sealed class TpeStrategy(CandidateSpace space, int budget, int batch, ulong seed) : IStrategy
{
    private const int MaxStartup = 10;
    private const int DrawsForEachProposal = 24;
    private const double GoodShare = 0.15;
    private const int MaxGood = 25;

    private readonly RandomStrategy _random = new(space, budget, seed);

    public IReadOnlyList<Probe> Next(IReadOnlyList<IReadOnlyList<Finding>> stages)
    {
        if (space.Size <= budget)
        {
            return _random.Next(stages);
        }

        if (stages.Count == 0)
        {
            var startup = Math.Min(budget, Math.Max(batch, Math.Clamp(budget / 3, 2, MaxStartup)));
            return [.. _random.Draws().Take(startup).Select(candidate => new Probe(candidate))];
        }

        // A candidate without a score sorts last, which steers proposals away from settings that diverge.
        var ranked = stages.SelectMany(stage => stage).OrderByDescending(finding => finding.Score).ToList();
        var goodCount = Math.Min((int)Math.Ceiling(GoodShare * ranked.Count), MaxGood);
        List<Candidate> good =
        [
            .. ranked
                .Take(goodCount)
                .Where(finding => finding.Score is not null)
                .Select(finding => finding.Probe.Candidate),
        ];
        List<Candidate> others = [.. ranked.Skip(good.Count).Select(finding => finding.Probe.Candidate)];
        var random = SeededRandom.For(seed, $"batch {stages.Count}");
        var probes = new List<Probe>();
        while (
            probes.Count < Math.Min(batch, budget - ranked.Count)
            && Propose(good, others, random) is { } proposal
        )
        {
            // Until it has a score it counts as bad, so the rest of the batch looks elsewhere.
            others.Add(proposal);
            probes.Add(new Probe(proposal));
        }

        return probes;
    }

    private Candidate? Propose(List<Candidate> good, List<Candidate> others, SeededRandom random)
    {
        var tried = good.Concat(others).Select(candidate => candidate.Params).ToHashSet();
        return space
            .Blocks.SelectMany(block => Draw(block, good, others, random))
            .OrderByDescending(draw => draw.Promise)
            .Select(draw => space.At(draw.Block, draw.Point))
            .Concat(_random.Draws())
            .FirstOrDefault(candidate => candidate is not null && !tried.Contains(candidate.Params));
    }

    private IEnumerable<(SpaceBlock Block, double[] Point, double Promise)> Draw(
        SpaceBlock block,
        List<Candidate> good,
        List<Candidate> others,
        SeededRandom random
    )
    {
        var priorWeight = 1.0 / space.Blocks.Count;
        var seen = good.Count + others.Count;
        var near = new ParzenDensity(block, good, priorWeight, seen, areGood: true);
        var far = new ParzenDensity(block, others, priorWeight, seen, areGood: false);
        for (var draw = 0; draw < DrawsForEachProposal; draw++)
        {
            var point = near.Draw(random);
            yield return (block, point, near.At(point) / far.At(point));
        }
    }
}
