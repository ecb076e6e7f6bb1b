namespace EegSearch.Coordinator.Statistics;

/// <summary>A two-sided test of two samples.</summary>
/// <param name="Statistic">As SciPy and statsmodels give it.</param>
/// <param name="P">Not corrected for other comparisons.</param>
/// <param name="Effect">Positive where the first is better: rank-biserial r, or for McNemar's test Cohen's g.</param>
/// <param name="Exact">Whether the p-value is counted out rather than approximated.</param>
public sealed record TestOutcome(double Statistic, double P, double Effect, bool Exact)
{
    /// <summary>The p-value after Holm's correction over the comparisons that it is one of.</summary>
    public double PHolm { get; init; } = P;
}
