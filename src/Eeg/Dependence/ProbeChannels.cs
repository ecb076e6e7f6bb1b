namespace EegSearch.Eeg.Dependence;

internal static class ProbeChannels
{
    /// <summary>Up to <paramref name="max"/> positions, spread evenly over this many channels.</summary>
    public static int[] Among(int channels, int max)
    {
        var count = Math.Min(channels, max);
        return [.. Enumerable.Range(0, count).Select(index => ((2 * index) + 1) * channels / (2 * count))];
    }
}
