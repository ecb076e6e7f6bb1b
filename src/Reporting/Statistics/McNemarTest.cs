namespace EegSearch.Coordinator.Statistics;

/// <summary>
/// McNemar's exact test of two models on the same segments. It counts the segments that only one of the
/// models gets right.
/// </summary>
internal static class McNemarTest
{
    public static TestOutcome Of(int onlyFirst, int onlySecond)
    {
        var discordant = onlyFirst + onlySecond;
        var p = Math.Min(1, 2 * BinomialTest.AtLeast(Math.Max(onlyFirst, onlySecond), discordant, 0.5));
        var effect = discordant == 0 ? 0 : ((double)onlyFirst / discordant) - 0.5;
        return new TestOutcome(Math.Min(onlyFirst, onlySecond), p, effect, Exact: true);
    }
}
