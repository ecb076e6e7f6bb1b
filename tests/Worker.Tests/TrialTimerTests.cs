using EegSearch.Protos;
using EegSearch.Shared.Input;
using EegSearch.Worker.Timing;

namespace EegSearch.Worker.Tests;

public sealed class TrialTimerTests : WorkerRig
{
    [Fact]
    public void From_SlowFirstEpochs_CarriesOnAtThePaceOfTheLaterOnes()
    {
        Assert.Equal(
            new TrialTime(9 + (95 * 1)),
            TrialTime.From([(1, 4), (2, 6), (3, 7), (4, 8), (5, 9)], 100, 9.5)
        );
        Assert.Equal(new TrialTime(200), TrialTime.From([(10, 20)], 100, 30));
        Assert.Equal(new TrialTime(3000, AtLeast: true), TrialTime.From([], 100, 30));
    }

    [Fact]
    public async Task Measure_LongOrFailingTrial_ExtrapolatesOrSaysWhy()
    {
        await using var timer = await TrialTimer.StartAsync(Defaults, default);

        var time = await timer.MeasureAsync(
            new TrialSpec { Settings = "slow", Stops = { 1_000_000 } },
            Dataset.Path,
            default
        );
        var failure = await Assert.ThrowsAsync<ServiceException>(() =>
            timer.MeasureAsync(new TrialSpec { Settings = "throw", Stops = { 3 } }, Dataset.Path, default)
        );

        // Each epoch sleeps for 20 ms. Load can make that longer, and delayed reports can make it seem
        // shorter.
        Assert.InRange(time.Seconds, 100, double.MaxValue);
        Assert.Contains("The shapes do not match.", failure.Message);
    }
}
