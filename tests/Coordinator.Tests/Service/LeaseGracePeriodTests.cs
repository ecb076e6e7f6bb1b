using EegSearch.Coordinator.Housekeeping;
using Microsoft.Extensions.Options;
using Microsoft.Extensions.Time.Testing;

namespace EegSearch.Coordinator.Tests.Service;

public sealed class LeaseGracePeriodTests
{
    [Fact]
    public void IsOver_AfterAStartOrAnOutage_IsFalseForHalfALease()
    {
        var time = new FakeTimeProvider();
        var options = new CoordinatorOptions
        {
            Database = "unused.db",
            Tokens = TestService.Tokens,
            Lease = TimeSpan.FromSeconds(30),
        };
        var grace = new LeaseGracePeriod(Options.Create(options), time);

        time.Advance(TimeSpan.FromSeconds(14));
        Assert.False(grace.IsOver);
        time.Advance(TimeSpan.FromSeconds(2));
        Assert.True(grace.IsOver);
        grace.Restart();
        Assert.False(grace.IsOver);
    }
}
