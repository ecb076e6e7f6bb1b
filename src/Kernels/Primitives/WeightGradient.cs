using System.Runtime.CompilerServices;

namespace EegSearch.Kernels.Primitives;

/// <summary>
/// The products of two sets of rows, summed over their columns and lanes: the gradient of a <see cref="MatrixProduct"/>'s factors.
/// </summary>
internal static unsafe class WeightGradient
{
    private const int BlockRows = 4;
    private const int BlockTerms = 6;

    // Few enough columns that six rows stay in the first-level cache, and enough to pay for summing over the lanes.
    private const int ColumnsAtOnce = 96;

    /// <summary>totals (rows x terms) += left (rows x columns) times the transpose of right (terms x columns).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(
        in VectorMatrix left,
        in VectorMatrix right,
        float* totals,
        long totalsRow,
        int rows,
        int terms,
        int columns
    )
    {
        for (var column = 0; column < columns; column += ColumnsAtOnce)
        {
            var count = Math.Min(ColumnsAtOnce, columns - column);
            for (var term = 0; term < terms; )
            {
                var width = terms - term >= BlockTerms ? BlockTerms : Math.Min(2, terms - term);
                var from = new VectorMatrix(
                    right.Start + (term * right.Row) + (column * right.Column),
                    width > 1 ? right.Row : 0,
                    right.Column
                );
                for (var row = 0; row < rows; row += BlockRows)
                {
                    var own = new VectorMatrix(
                        left.Start + (row * left.Row) + (column * left.Column),
                        left.Row,
                        left.Column
                    );
                    var to = totals + (row * totalsRow) + term;
                    var lastRow = Math.Min(BlockRows, rows - row) - 1;
                    if (HalfWidth.IsNeeded)
                    {
                        HalfWidth.WeightGradient(own, from, to, totalsRow, lastRow, width, count);
                    }
                    else if (width == BlockTerms)
                    {
                        Block<TileOfSix>(own, from, to, totalsRow, lastRow, count);
                    }
                    else if (width == 2)
                    {
                        Block<TileOfTwo>(own, from, to, totalsRow, lastRow, count);
                    }
                    else
                    {
                        LastTerm(own, from, to, totalsRow, lastRow, count);
                    }
                }

                term += width;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void LastTerm(
        in VectorMatrix left,
        in VectorMatrix right,
        float* totals,
        long totalsRow,
        int lastRow,
        int columns
    )
    {
        var twice = stackalloc float[2 * BlockRows];
        Block<TileOfTwo>(left, right, twice, 2, lastRow, columns);
        for (var row = 0; row <= lastRow; row++)
        {
            totals[row * totalsRow] += twice[2 * row];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Block<T>(
        in VectorMatrix left,
        in VectorMatrix right,
        float* totals,
        long totalsRow,
        int lastRow,
        int columns
    )
        where T : struct, IRegisterTile<T>
    {
        T sums0 = default,
            sums1 = default,
            sums2 = default,
            sums3 = default;
        var factor = left.Start;
        var value = right.Start;
        long row1 = Math.Min(1, lastRow) * left.Row,
            row2 = Math.Min(2, lastRow) * left.Row,
            row3 = lastRow * left.Row;
        long nextFactor = left.Column,
            nextValue = right.Column,
            apart = right.Row * sizeof(Lanes);
        for (; columns > 0; columns--, factor += nextFactor, value += nextValue)
        {
            T loaded = default;
            loaded.Load((byte*)value, apart);
            sums0.Add(loaded, *factor);
            sums1.Add(loaded, factor[row1]);
            sums2.Add(loaded, factor[row2]);
            sums3.Add(loaded, factor[row3]);
        }

        sums0.AddTotals(totals);
        if (lastRow > 0)
        {
            sums1.AddTotals(totals + totalsRow);
        }

        if (lastRow > 1)
        {
            sums2.AddTotals(totals + (2 * totalsRow));
        }

        if (lastRow > 2)
        {
            sums3.AddTotals(totals + (3 * totalsRow));
        }
    }
}
