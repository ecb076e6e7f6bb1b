using EegSearch.Shared.Randomness;

namespace EegSearch.Coordinator.Strategies;

/// <summary>
/// Quasi-random search: a Halton sequence with shuffled digits, which covers each parameter more evenly than independent
/// draws do. A larger budget starts with the same candidates, so their trials can be reused.
/// </summary>
internal sealed class RandomStrategy(CandidateSpace space, int budget, ulong seed) : IStrategy
{
    // Ends the search of a space in which nearly every point is a repeat, or does not fit the data.
    private const int MaxDraws = 100_000;

    public IReadOnlyList<Probe> Next(IReadOnlyList<IReadOnlyList<Finding>> stages) =>
        stages.Count == 0
            ?
            [
                .. (space.Size <= budget ? space.Grid : Draws().Take(budget)).Select(candidate => new Probe(
                    candidate
                )),
            ]
            : [];

    /// <summary>Different candidates, from each block in turn.</summary>
    public IEnumerable<Candidate> Draws()
    {
        var sequences = space
            .Blocks.Select(
                (block, index) =>
                {
                    var random = SeededRandom.For(seed, $"block {index}");
                    var bases = Primes().Take(block.Dimensions.Count).ToList();

                    // The smallest bases spread best, so they go to the parameters that vary.
                    var varying = 0;
                    return block
                        .Dimensions.Select(dimension =>
                            Coordinate.Cells(dimension) > 1 ? Scramble(bases[varying++], random) : []
                        )
                        .ToArray();
                }
            )
            .ToList();
        return Enumerable
            .Range(0, MaxDraws)
            .Select(draw => Math.DivRem(draw, sequences.Count))
            .Select(turn =>
                space.At(
                    space.Blocks[turn.Remainder],
                    [.. sequences[turn.Remainder].Select(axis => Point(axis, turn.Quotient))]
                )
            )
            .OfType<Candidate>()
            .DistinctBy(candidate => candidate.Params);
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

    private static double Point(int[][] places, int index)
    {
        double position = 0,
            width = 1;
        foreach (var digits in places)
        {
            width /= digits.Length;
            position += width * digits[index % digits.Length];
            index /= digits.Length;
        }

        return position + (width / 2);
    }
}
