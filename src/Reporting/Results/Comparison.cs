using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Results;

/// <summary>Whether the test accuracies of one dataset's groups really differ.</summary>
/// <param name="Dataset">Its name.</param>
/// <param name="Subjects">How many subjects every group was tested on.</param>
/// <param name="Anova">Over subjects, for three groups or more; two-way where two compared parameters are crossed.</param>
/// <param name="Pairs">Every pair; of very many groups, the first against each of the others.</param>
/// <param name="Notes">Which tests are left out, and why.</param>
public sealed record Comparison(
    string Dataset,
    int Subjects,
    IReadOnlyList<AnovaRow> Anova,
    IReadOnlyList<PairComparison> Pairs,
    IReadOnlyList<string> Notes
);

public sealed record PairComparison
{
    public required Settings First { get; init; }

    public required Settings Second { get; init; }

    /// <summary>The first's test accuracy less the second's.</summary>
    public required double Difference { get; init; }

    /// <summary>How many subjects the first is better for.</summary>
    public required int Wins { get; init; }

    public required int Losses { get; init; }

    /// <summary>Over subjects. It is the test to lead with.</summary>
    public TestOutcome? SignedRank { get; init; }

    /// <summary>Over subjects, as if they were not paired. Only under two-stage, whose paper uses it.</summary>
    public TestOutcome? RankSum { get; init; }

    /// <summary>Over segments, from the first seed's predictions.</summary>
    public TestOutcome? Mcnemar { get; init; }

    public double? TukeyP { get; init; }
}
