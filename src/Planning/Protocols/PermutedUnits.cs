using System.Collections;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// The units on the true labels, followed by the same number of units for each permutation. A permutation's
/// units are created on demand and only the latest permutation is kept, since the folds of thousands of
/// permutations would not fit in memory.
/// </summary>
internal sealed class PermutedUnits(
    IReadOnlyList<SelectionUnit> original,
    int permutations,
    Func<int, IReadOnlyList<SelectionUnit>> create
) : IReadOnlyList<SelectionUnit>
{
    private volatile IReadOnlyList<SelectionUnit>? _latest;

    public int Count => original.Count * (permutations + 1);

    public SelectionUnit this[int index]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)Count, nameof(index));
            var (permutation, position) = Math.DivRem(index, original.Count);
            var units = permutation == 0 ? original : _latest;
            if (units is null || units[0].Permutation != permutation)
            {
                _latest = units = create(permutation);
            }

            return units[position];
        }
    }

    public IEnumerator<SelectionUnit> GetEnumerator() =>
        Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
