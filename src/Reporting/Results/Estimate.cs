using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Scoring;

namespace EegSearch.Coordinator.Results;

/// <summary>A test score, and how far it can be trusted given the units that carry the labels.</summary>
/// <param name="set">The predictions.</param>
/// <param name="metric">The score.</param>
/// <param name="chance">Its <see cref="ChanceLevel"/>.</param>
/// <param name="isCrossValidated">Whether each fold's test segments trained the other folds' models.</param>
/// <param name="seed">The search's seed.</param>
internal sealed class Estimate(
    PredictionSet set,
    Metric metric,
    double chance,
    bool isCrossValidated,
    ulong seed
)
{
    // Folds of a cross-validation err together, because a pattern that is there by luck is both learned and tested. At
    // chance that adds up to 2 / pi of the variance to accuracy, and up to all of it to ROC-AUC. The excess fades as a true
    // effect steadies the models, and is gone at about 60% of the way from chance to a perfect score.
    private const double ExcessVariance = 0.7;
    private const double ExcessVarianceOfRanks = 1;
    private const double ReachOfExcess = 0.6;

    private readonly int _segments = set.Segments;

    public double Score { get; } = set.Score(metric);

    public Metric Metric => metric;

    public double Chance => chance;

    public int Units { get; } = set.Units;

    /// <summary>Whether there are too few units for any score to be convincing.</summary>
    public bool HasTooFewUnits =>
        Units < Significance.MinSubjects
        || (metric == Metric.Accuracy && BinomialTest.AccuracyToBeat(Units, chance) is null);

    public Interval Interval => field ??= IntervalAt(Significance.Level);

    /// <summary>The lowest accuracy that a one-sided binomial test on the effective number of units puts above chance.</summary>
    public double? AccuracyToBeatChance =>
        BinomialTest.AccuracyToBeat(
            Units < _segments && HasTooFewUnits
                ? Units
                : Math.Max(Units, (int)EffectiveCount(Significance.Level)),
            chance
        );

    /// <summary>Whether the interval lies above chance, with Bonferroni's correction for this many scores.</summary>
    public bool IsAboveChance(int family) =>
        !HasTooFewUnits
        && Interval.Low > chance
        && (family == 1 || IntervalAt(Significance.Level / family).Low > chance)
        && (metric != Metric.Accuracy || Score >= AccuracyToBeatChance);

    // A bootstrap over a few people who happen to score alike would have no width, and an interval over units says nothing
    // of how people differ. So the interval covers both.
    private Interval IntervalAt(double level)
    {
        var overUnits = OverUnits(level);
        if (set.ByPerson.Count < 2)
        {
            return overUnits;
        }

        var people = set.Contributions(metric).ToList();
        var overPeople = AccuracyInterval.OverSubjects(
            [.. people.Select(person => person.Value)],
            [.. people.Select(person => person.Segments)],
            SeededRandom.For(seed, "bootstrap"),
            level
        );
        return new Interval(
            Math.Max(FromProportion(0), Math.Min(overUnits.Low, overPeople.Low)),
            Math.Min(1, Math.Max(overUnits.High, overPeople.High))
        );
    }

    // Wilson's interval, whose variance is that at each bound. So is the excess of a cross-validation.
    private Interval OverUnits(double level)
    {
        var (proportion, count) = (ToProportion(Score), EffectiveCount(level));
        var plain = AccuracyInterval.OverSegments(proportion, count, level);
        var (low, high) = (
            FromProportion(WithExcessAt(plain.Low).Low),
            FromProportion(WithExcessAt(plain.High).High)
        );

        // Holding out a unit of one class leaves its neighbours in time, and most of the training part, of other classes.
        // That pulls scores below chance, as it would not on new units. So such an interval always reaches up to chance.
        return new Interval(low, Units < _segments ? Math.Max(high, chance) : high);

        Interval WithExcessAt(double bound)
        {
            var reach = ReachOfExcess * (1 - ToProportion(chance));
            var nearness =
                isCrossValidated && reach > 0
                    ? Math.Max(0, 1 - (Math.Abs(bound - ToProportion(chance)) / reach))
                    : 0;
            var excess = nearness * (metric == Metric.RocAuc ? ExcessVarianceOfRanks : ExcessVariance);
            return AccuracyInterval.OverSegments(proportion, count / (1 + excess), level);
        }
    }

    private double EffectiveCount(double level)
    {
        var proportion = ToProportion(Score);
        if ((metric == Metric.Accuracy && Units == _segments) || Units < 2 || proportion is <= 0 or >= 1)
        {
            return Units;
        }

        var replicates = Array.ConvertAll(set.Replicates(metric), ToProportion);
        var count = Jackknife.EffectiveCount(
            proportion,
            Jackknife.Variance(replicates),
            replicates.Length,
            level
        );

        // A few units that happen to agree must not pass for many.
        return Math.Clamp(count, 1, Units < Significance.MinSubjects ? Units : _segments);
    }

    // Kappa runs from -1 to 1, and every other metric from 0 to 1.
    private double ToProportion(double score) => metric == Metric.Kappa ? (score + 1) / 2 : score;

    private double FromProportion(double proportion) =>
        metric == Metric.Kappa ? (2 * proportion) - 1 : proportion;
}
