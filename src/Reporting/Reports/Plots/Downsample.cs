namespace EegSearch.Coordinator.Reports.Plots;

internal static class Downsample
{
    /// <summary>
    /// At most <paramref name="maxCount"/> evenly spaced items, including the first and the last.
    /// </summary>
    public static IEnumerable<T> Evenly<T>(IReadOnlyList<T> items, int maxCount) =>
        items.Count <= maxCount
            ? items
            : Enumerable
                .Range(0, maxCount)
                .Select(index => items[(int)((long)index * (items.Count - 1) / (maxCount - 1))]);
}
