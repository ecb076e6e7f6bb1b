namespace EegSearch.Coordinator.Statistics;

/// <summary>A two-sided test of two samples.</summary>
/// <param name="Statistic">As SciPy and statsmodels give it.</param>
/// <param name="P">Not corrected for other comparisons.</param>
/// <param name="Effect">
/// The rank-biserial r, or Cohen's g for McNemar's test. It is positive if the first sample is better.
/// </param>
/// <param name="Exact">Whether the p-value is exact, and not a normal approximation.</param>
public sealed record TestOutcome(double Statistic, double P, double Effect, bool Exact)
{
    /// <summary>The p-value after Holm's correction over this test's family of comparisons.</summary>
    public double PHolm { get; init; } = P;
}
