using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Strategies;

/// <summary>
/// Quasi-random search: a Halton sequence with shuffled digits, which covers each parameter more evenly than independent
/// draws do. A larger budget starts with the same candidates, so their trials can be reused.
/// </summary>
internal sealed class RandomStrategy(CandidateSpace space, int budget, ulong seed) : IStrategy
{
    // Stops the drawing in a space where nearly every point repeats an earlier candidate or does not fit the
    // data.
    private const int MaxDraws = 100_000;

    public IReadOnlyList<Proposal> Next(IReadOnlyList<IReadOnlyList<Observation>> stages)
    {
        if (stages.Count > 0)
        {
            return [];
        }

        var candidates = space.Size <= budget ? space.Grid : Draws().Take(budget);
        return [.. candidates.Select(candidate => new Proposal(candidate))];
    }

    /// <summary>Distinct candidates, drawn from each block in turn.</summary>
    public IEnumerable<Candidate> Draws()
    {
        var sequences = space.Blocks.Select(ScrambledAxes).ToList();
        return Enumerable
            .Range(0, MaxDraws)
            .Select(Draw)
            .OfType<Candidate>()
            .DistinctBy(candidate => candidate.Params);

        Candidate? Draw(int draw)
        {
            var (index, block) = Math.DivRem(draw, sequences.Count);
            return space.At(
                space.Blocks[block],
                [.. sequences[block].Select(axis => RadicalInverse(axis, index))]
            );
        }
    }

    /// <summary>The digit permutations of each of a block's dimensions.</summary>
    private int[][][] ScrambledAxes(SpaceBlock block, int index)
    {
        var random = SeededRandom.For(seed, $"block {index}");
        var bases = Primes().Take(block.Dimensions.Count).ToList();

        // The smallest bases cover an axis most evenly, so they go to the parameters that vary.
        var varying = 0;
        return
        [
            .. block.Dimensions.Select(dimension =>
                Coordinate.Cells(dimension) > 1 ? Scramble(bases[varying++], random) : []
            ),
        ];
    }

    private static IEnumerable<int> Primes() =>
        Enumerable
            .Range(2, 1000)
            .Where(number => Enumerable.Range(2, number - 2).All(divisor => number % divisor != 0));

    /// <summary>For each digit's place, the digits of the base in a random order.</summary>
    private static int[][] Scramble(int radix, SeededRandom random) =>
        [
            .. Enumerable
                .Range(0, (int)Math.Log(MaxDraws, radix) + 1)
                .Select(_ =>
                {
                    int[] digits = [.. Enumerable.Range(0, radix)];
                    random.Shuffle<int>(digits);
                    return digits;
                }),
        ];

    private static double RadicalInverse(int[][] places, int index)
    {
        var position = 0.0;
        var width = 1.0;
        foreach (var digits in places)
        {
            width /= digits.Length;
            position += width * digits[index % digits.Length];
            index /= digits.Length;
        }

        return position + (width / 2);
    }
}
