using System.Diagnostics;

namespace EegSearch.EndToEnd.Tests.Harness;

internal static class Eventually
{
    /// <summary>Waits for a state of another process, which has no way to signal it.</summary>
    public static async Task HoldsAsync(Func<Task<bool>> condition, string what)
    {
        var clock = Stopwatch.StartNew();
        while (!await condition())
        {
            Assert.True(clock.Elapsed < RunningCommand.Patience, $"It never happened that {what}.");
            await Task.Delay(TimeSpan.FromMilliseconds(100));
        }
    }
}
