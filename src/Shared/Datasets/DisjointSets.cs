namespace EegSearch.Shared.Datasets;

/// <summary>Union-find over segments. Each set is named by its first segment.</summary>
internal sealed class DisjointSets
{
    private readonly Dictionary<int, int> _parents = [];

    public int Find(int segment)
    {
        while (_parents.TryGetValue(segment, out var parent))
        {
            segment = _parents[segment] = _parents.GetValueOrDefault(parent, parent);
        }

        return segment;
    }

    /// <summary>Returns false if the two were in one set already.</summary>
    public bool Union(int first, int second)
    {
        (first, second) = (Find(first), Find(second));
        return first != second && _parents.TryAdd(Math.Max(first, second), Math.Min(first, second));
    }
}
