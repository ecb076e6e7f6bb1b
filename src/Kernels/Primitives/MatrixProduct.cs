using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EegSearch.Kernels.Primitives;

/// <summary>
/// A matrix of numbers times a matrix of vectors: nearly all the arithmetic of a forward pass. Each sum is taken term by
/// term, so it does not depend on how many rows or columns there are.
/// </summary>
internal static unsafe class MatrixProduct
{
    // 24 sums, 6 values and a factor fill the 32 registers of AVX-512.
    private const int BlockRows = 4;
    private const int BlockColumns = 6;

    /// <summary>result (rows x columns) = factors (rows x terms) times values (terms x columns).</summary>
    public static void Set(
        in ScalarMatrix factors,
        in VectorMatrix values,
        in VectorMatrix result,
        int rows,
        int terms,
        int columns
    ) => Blocks(factors, values, result, rows, terms, columns, add: false);

    public static void Add(
        in ScalarMatrix factors,
        in VectorMatrix values,
        in VectorMatrix result,
        int rows,
        int terms,
        int columns
    ) => Blocks(factors, values, result, rows, terms, columns, add: true);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Blocks(
        in ScalarMatrix factors,
        in VectorMatrix values,
        in VectorMatrix result,
        int rows,
        int terms,
        int columns,
        bool add
    )
    {
        // The inner loop runs the way that the result lies in memory.
        var rowsAtOnce = result.Column == 1 ? BlockRows : rows;
        for (var firstRow = 0; firstRow < rows; firstRow += rowsAtOnce)
        {
            for (var column = 0; column < columns; )
            {
                var width = columns - column >= BlockColumns ? BlockColumns : Math.Min(2, columns - column);
                for (var row = firstRow; row < firstRow + rowsAtOnce; row += BlockRows)
                {
                    var own = new ScalarMatrix(
                        factors.Start + (row * factors.Row),
                        factors.Row,
                        factors.Column
                    );
                    var from = new VectorMatrix(
                        values.Start + (column * values.Column),
                        values.Row,
                        width > 1 ? values.Column : 0
                    );
                    var to = new VectorMatrix(
                        result.Start + (row * result.Row) + (column * result.Column),
                        result.Row,
                        width > 1 ? result.Column : 0
                    );
                    var lastRow = Math.Min(BlockRows, rows - row) - 1;
                    if (HalfWidth.IsNeeded)
                    {
                        HalfWidth.MatrixProduct(own, from, to, lastRow, terms, width, add);
                    }
                    else if (width == BlockColumns)
                    {
                        Block<TileOfSix>(own, from, to, lastRow, terms, add);
                    }
                    else
                    {
                        Block<TileOfTwo>(own, from, to, lastRow, terms, add);
                    }
                }

                column += width;
            }
        }
    }

    // A block with fewer than four rows repeats its last row in place of the missing rows.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Block<T>(
        in ScalarMatrix factors,
        in VectorMatrix values,
        in VectorMatrix result,
        int lastRow,
        int terms,
        bool add
    )
        where T : struct, IRegisterTile<T>
    {
        long second = Math.Min(1, lastRow),
            third = Math.Min(2, lastRow),
            apart = result.Column * sizeof(Lanes);
        T sums0 = default,
            sums1 = default,
            sums2 = default,
            sums3 = default;
        if (add)
        {
            sums0.Load((byte*)result.Start, apart);
            sums1.Load((byte*)(result.Start + (second * result.Row)), apart);
            sums2.Load((byte*)(result.Start + (third * result.Row)), apart);
            sums3.Load((byte*)(result.Start + (lastRow * result.Row)), apart);
        }

        var factor = factors.Start;
        var value = values.Start;
        long row1 = second * factors.Row,
            row2 = third * factors.Row,
            row3 = lastRow * factors.Row;
        long nextFactor = factors.Column,
            nextValue = values.Row,
            column = values.Column * sizeof(Lanes);
        for (; terms > 0; terms--, factor += nextFactor, value += nextValue)
        {
            T loaded = default;
            loaded.Load((byte*)value, column);
            sums0.Add(loaded, Vector512.Create(*factor));
            sums1.Add(loaded, Vector512.Create(factor[row1]));
            sums2.Add(loaded, Vector512.Create(factor[row2]));
            sums3.Add(loaded, Vector512.Create(factor[row3]));
        }

        sums0.Store((byte*)result.Start, apart);
        sums1.Store((byte*)(result.Start + (second * result.Row)), apart);
        sums2.Store((byte*)(result.Start + (third * result.Row)), apart);
        sums3.Store((byte*)(result.Start + (lastRow * result.Row)), apart);
    }
}
