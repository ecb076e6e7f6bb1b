using EegSearch.Coordinator.Protocols;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using static EegSearch.Planning.Tests.Protocols.InMemorySearch;

namespace EegSearch.Planning.Tests.Protocols;

/// <summary>
/// Leaving one group out, calibration, ensembles and the preference for the first candidates.
/// </summary>
public sealed class AdaptationTests
{
    private const string Rates =
        "space: {model: eegnet, learning_rate: [0.1, 0.2, 0.3, 0.4], loss: [nll, cross-entropy]}\n";

    [Fact]
    public void Folds_OfAll_LeaveEachSubjectOutOnce()
    {
        var table = Table(7);

        var search = new InMemorySearch(
            Plan(Eegnet + "protocol: {outer_folds: all, inner_folds: all}", table)
        );

        var tested = search
            .Trials.Where(trial => trial.Role == TrialRole.Test)
            .Select(trial => Assert.Single(Subjects(trial.Fold.Parts.Test, table)));
        Assert.Equal(table.Subjects(), tested.Order());
        Assert.All(search.Units, unit => Assert.Equal(6, unit.Folds.Count));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void Folds_WithCalibration_SetAsideEachHeldOutSubjectsFirstSegments(int fineTune)
    {
        var table = Table(6);

        var search = new InMemorySearch(
            Plan(
                Eegnet
                    + $"protocol: {{outer_folds: 3, inner_folds: 2, calibration: 5, fine_tune: {fineTune}}}",
                table
            )
        );

        foreach (var trial in search.Trials)
        {
            var held = trial.Role == TrialRole.Test ? trial.Fold.Parts.Test : trial.Fold.Parts.Validation;
            Assert.Equal(
                [0, 1, 2, 3, 4, 0, 1, 2, 3, 4],
                held.Calibration.Segments.Select(segment => segment % 24)
            );
            Assert.Equal(Subjects(held, table), Subjects(held.Calibration, table));
            Assert.Equal((38, 5), (held.Segments.Count, held.Segments.Min(segment => segment % 24)));
            Assert.Equal(fineTune > 0 ? 10 : 0, held.Calibration.Labels.Count);
            Assert.Equal(fineTune, trial.Settings.Get(AdaptationParameters.FineTune));
        }
    }

    // Rate 0.4 scores 0.64, and each lower rate 0.01 less. 96 validation segments have a standard error of 0.051.
    [Theory]
    [InlineData("ensemble: 3", 1, new[] { 0.4, 0.3, 0.2 })]
    [InlineData("ensemble: 9", 1, new[] { 0.4, 0.3, 0.2, 0.1 })]
    [InlineData("prefer_first: 1", 1, new[] { 0.1 })]
    [InlineData("prefer_first: 1", 2, new[] { 0.4 })]
    [InlineData("prefer_first: 1, ensemble: 2", 2, new[] { 0.4, 0.1 })]
    public void Advance_WithAnEnsembleOrAPreference_TestsAndRefitsTheBestDistinctCandidates(
        string keys,
        double steepness,
        double[] rates
    )
    {
        var plan = Plan(Rates + $"protocol: {{{keys}}}", Table(5));

        var search = new InMemorySearch(plan, Scoring((trial, _) => 0.6 + (steepness * RateOf(trial) / 10)));

        Assert.All(search.Units, unit =>
            Assert.Equal(rates, unit.Tests[0].Trials.Select(key => RateOf(search[key])))
        );
        Assert.Equal(rates, plan.Refits(search.Units).Select(refit => RateOf(refit.Trial)));
        Assert.Equal(5 * rates.Length, plan.Size.FinalTrials);
    }

    [Theory]
    [InlineData("protocol: {calibration: 24}", "leaves none to score")]
    [InlineData("protocol: {fine_tune: 2}", "such as 'calibration: 20'")]
    [InlineData("protocol: {adapt: calibration}", "such as 'calibration: 20'")]
    [InlineData("protocol: {outer_folds: every}", "or all")]
    [InlineData("protocol: {kind: cross-dataset, train_on: a, test_on: a}", "is also in 'train_on'")]
    [InlineData("protocol: {kind: cross-dataset, train_on: a, test_on: b}", "was not joined")]
    [InlineData("protocol: {train_on: a}", "it belongs to cross-dataset")]
    public void Create_WithAProtocolThatCannotWork_SaysWhy(string protocol, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => Plan(Eegnet + protocol, Table(5), Table(5))).Message,
            StringComparison.Ordinal
        );

    private static IEnumerable<string> Subjects(Part part, DatasetTable table) =>
        part.Segments.Select(segment => table.Segments[segment].Subject).Distinct();
}
