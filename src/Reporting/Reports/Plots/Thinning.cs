namespace EegSearch.Coordinator.Reports.Plots;

internal static class Thinning
{
    /// <summary>At most so many items, evenly spaced, with the first and the last among them.</summary>
    public static IEnumerable<T> Evenly<T>(IReadOnlyList<T> items, int most) =>
        items.Count <= most
            ? items
            : Enumerable
                .Range(0, most)
                .Select(index => items[(int)((long)index * (items.Count - 1) / (most - 1))]);
}
