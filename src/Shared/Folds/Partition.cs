using EegSearch.Shared.Datasets;
using EegSearch.Shared.Searches;

namespace EegSearch.Shared.Folds;

/// <summary>A division of a dataset's segments into groups. A group is named by the position of its first segment.</summary>
internal sealed class Partition
{
    private readonly int[] _groups;

    private Partition(int[] groups)
    {
        _groups = groups;
        Count = groups.Where((group, segment) => group == segment).Count();
    }

    public int Count { get; }

    /// <summary>Whether every segment is a group of its own.</summary>
    public bool IsTrivial => Count == _groups.Length;

    /// <summary>Each group's segments, in the dataset's order.</summary>
    public IEnumerable<IGrouping<int, int>> Groups =>
        Enumerable.Range(0, _groups.Length).GroupBy(segment => _groups[segment]);

    public int this[int segment] => _groups[segment];

    public static Partition Singles(int segments) => new([.. Enumerable.Range(0, segments)]);

    public static Partition By<TKey>(int segments, Func<int, TKey> keyOf)
        where TKey : notnull
    {
        var firsts = new Dictionary<TKey, int>();
        var groups = new int[segments];
        for (var segment = 0; segment < segments; segment++)
        {
            var key = keyOf(segment);
            groups[segment] = firsts.TryAdd(key, segment) ? segment : firsts[key];
        }

        return new Partition(groups);
    }

    /// <summary>The subjects, or each subject's sessions or runs, or else single segments.</summary>
    public static Partition By(DatasetTable table, SplitBy level) =>
        level > SplitBy.Run
            ? Singles(table.Segments.Count)
            : By(table.Segments.Count, segment => StratifiedAssignment.KeyOf(table.Segments[segment], level));

    /// <summary>The finest partition that divides none of these groups and none of the pairs.</summary>
    public Partition Join(IEnumerable<(int First, int Second)> pairs)
    {
        var sets = new DisjointSets();
        var changed = false;
        foreach (var (first, second) in pairs)
        {
            changed |= sets.Union(_groups[first], _groups[second]);
        }

        return changed ? new Partition(Array.ConvertAll(_groups, sets.Find)) : this;
    }

    public Partition Join(Partition other) =>
        Join(other._groups.Select((group, segment) => (group, segment)));

    public bool SameAs(Partition other) => _groups.AsSpan().SequenceEqual(other._groups);
}
