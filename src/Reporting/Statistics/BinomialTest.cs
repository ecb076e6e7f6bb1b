using MathNet.Numerics;

namespace EegSearch.Coordinator.Statistics;

/// <summary>
/// The accuracy that guessing can reach. With few segments, guessing often scores far above the chance level.
/// </summary>
internal static class BinomialTest
{
    /// <summary>The probability of at least this many successes.</summary>
    public static double AtLeast(int successes, int count, double chance)
    {
        if (successes <= 0 || chance >= 1)
        {
            return 1;
        }

        var tail = 0.0;
        for (var hits = count; hits >= successes; hits--)
        {
            tail += Exactly(hits, count, chance);
        }

        return Math.Min(1, tail);
    }

    /// <summary>
    /// The lowest accuracy that guessing reaches with a probability of 5% or less. It is null if even a
    /// perfect score is more probable than that.
    /// </summary>
    public static double? AccuracyToBeat(int count, double chance)
    {
        var hits = count;
        for (var tail = 0.0; chance < 1 && hits > 0; hits--)
        {
            tail += Exactly(hits, count, chance);
            if (tail > Significance.Level)
            {
                break;
            }
        }

        return hits == count ? null : (hits + 1.0) / count;
    }

    private static double Exactly(int hits, int count, double chance) =>
        Math.Exp(
            SpecialFunctions.BinomialLn(count, hits)
                + (hits * Math.Log(chance))
                + ((count - hits) * Math.Log(1 - chance))
        );
}
