using static EegSearch.Planning.Tests.Protocols.InMemorySearch;

namespace EegSearch.Planning.Tests.Protocols;

public sealed class SizeTests
{
    private const string Space =
        "space: [{model: eegnet, loss: [nll, cross-entropy], dropout: [0.1, 0.2, 0.3], epochs: [9, 27]}, {model: svm, c: [1, 2]}]\n";

    [Theory]
    [InlineData("protocol: {kind: nested-cv, outer_folds: 3, inner_folds: 2, repeats: 2}")]
    [InlineData(
        "protocol: {kind: nested-cv, outer_folds: 2, inner_folds: 2, train: per-subject, ensemble: 3}"
    )]
    [InlineData(
        "protocol: {kind: nested-cv, outer_folds: 2, inner_folds: 2, compare: [epochs, loss]}\npermutations: 2"
    )]
    [InlineData("protocol: {kind: holdout, compare: [dropout, epochs, loss]}")]
    [InlineData("protocol: transfer\nstrategy: {kind: random, budget: 5}")]
    [InlineData("protocol: holdout\nstrategy: halving")]
    public void Size_WhereTheLongestTrainingWins_IsWhatTheSearchThenTrains(string protocol)
    {
        var plan = Plan(Space + protocol, Table(6));

        var trials = new InMemorySearch(
            plan,
            Scoring((trial, stop) => trial.Epochs > 0 ? stop / 100.0 : 0)
        ).Trials;

        Assert.Equal((trials.Count, trials.Sum(trial => trial.Epochs)), (plan.Size.Trials, plan.Size.Epochs));
    }

    [Fact]
    public void Create_OfALargeGridOfMostlyTwins_CountsItsTrainingsAndNotItsCandidates()
    {
        var values = string.Join(", ", Enumerable.Range(1, 80).Select(number => number / 100.0));

        // Momentum means nothing to Adam. Without that, 6,400 candidates x 4 folds x 100 repeats would be over the limit.
        var plan = Plan(
            $"space: {{model: eegnet, learning_rate: [{values}], momentum: [{values}]}}\nprotocol: {{kind: nested-cv, outer_folds: 2, inner_folds: 2, repeats: 100}}",
            Table(6)
        );

        Assert.Equal((6_400, 2 * 100 * ((80 * 2) + 1)), plan.QuickSize);
        Assert.Equal(plan.QuickSize.Trials, plan.Size.Trials);
    }
}
