using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace EegSearch.Shared.Algebra;

/// <summary>
/// A matrix of doubles, stored by rows. A Riemannian pipeline makes thousands of small products and
/// decompositions on each fold, for which MathNet's managed routines are several times too slow.
/// </summary>
internal sealed class DenseMatrix(int rows, int columns, double[] values)
{
    public DenseMatrix(int rows, int columns)
        : this(rows, columns, new double[rows * columns]) { }

    public int Rows => rows;

    public int Columns => columns;

    public double[] Values => values;

    public double Trace => Enumerable.Range(0, rows).Sum(row => this[row, row]);

    /// <summary>The sum of the squares of the entries.</summary>
    public double SquaredNorm => Products.Dot(values, values);

    public ref double this[int row, int column] => ref values[(row * columns) + column];

    public Span<double> this[int row] => values.AsSpan(row * columns, columns);

    public static DenseMatrix operator *(DenseMatrix left, DenseMatrix right)
    {
        var product = new DenseMatrix(left.Rows, right.Columns);
        if (left.Columns > 0)
        {
            Products.AddProduct<double>(left.Values, right.Values, product.Values, left.Columns);
        }

        return product;
    }

    public static DenseMatrix operator *(DenseMatrix matrix, double factor) =>
        new DenseMatrix(matrix.Rows, matrix.Columns).Add(matrix, factor);

    public static DenseMatrix Identity(int size) => new DenseMatrix(size, size).AddToDiagonal(1);

    /// <summary>Rows of equal length that lie end to end.</summary>
    public static DenseMatrix Of(ReadOnlySpan<float> rows, int columns)
    {
        var matrix = new DenseMatrix(
            rows.Length / columns,
            columns,
            GC.AllocateUninitializedArray<double>(rows.Length)
        );
        TensorPrimitives.ConvertChecked(rows, matrix.Values.AsSpan());
        return matrix;
    }

    /// <summary>The matrices one below another.</summary>
    public static DenseMatrix Stack(params IReadOnlyList<DenseMatrix> parts)
    {
        var (stack, offset) = (new DenseMatrix(parts.Sum(part => part.Rows), parts[0].Columns), 0);
        foreach (var part in parts)
        {
            part.Values.CopyTo(stack.Values, offset);
            offset += part.Values.Length;
        }

        return stack;
    }

    public static DenseMatrix Mean(IEnumerable<DenseMatrix> matrices)
    {
        var (sum, count) = (default(DenseMatrix), 0);
        foreach (var matrix in matrices)
        {
            (sum ??= new DenseMatrix(matrix.Rows, matrix.Columns)).Add(matrix);
            count++;
        }

        return sum! * (1.0 / count);
    }

    /// <summary>This matrix times the other's transpose.</summary>
    public DenseMatrix TimesTransposed(DenseMatrix other)
    {
        var product = new DenseMatrix(rows, other.Rows);
        if (columns > 0)
        {
            Products.RowProducts<double>(values, other.Values, product.Values, columns);
        }

        return product;
    }

    /// <summary>This matrix times another, times this matrix's transpose.</summary>
    public DenseMatrix Congruence(DenseMatrix inner) => (this * inner).TimesTransposed(this);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DenseMatrix Transposed()
    {
        var transposed = new DenseMatrix(columns, rows);
        for (var row = 0; row < rows; row++)
        {
            for (var column = 0; column < columns; column++)
            {
                transposed[column, row] = this[row, column];
            }
        }

        return transposed;
    }

    public DenseMatrix PickRows(IEnumerable<int> positions)
    {
        int[] picked = [.. positions];
        var result = new DenseMatrix(picked.Length, columns);
        for (var row = 0; row < picked.Length; row++)
        {
            this[picked[row]].CopyTo(result[row]);
        }

        return result;
    }

    public float[] ToFloats()
    {
        var floats = new float[values.Length];
        TensorPrimitives.ConvertTruncating<double, float>(values, floats);
        return floats;
    }

    /// <summary>Adds a multiple of another matrix in place.</summary>
    public DenseMatrix Add(DenseMatrix other, double factor = 1)
    {
        Products.AddMultiple(other.Values, factor, values);
        return this;
    }

    /// <summary>Changes the matrix in place.</summary>
    public DenseMatrix AddToDiagonal(double amount)
    {
        for (var row = 0; row < rows; row++)
        {
            this[row, row] += amount;
        }

        return this;
    }

    /// <summary>Takes each row's mean away in place.</summary>
    public DenseMatrix Centre()
    {
        for (var row = 0; row < rows; row++)
        {
            TensorPrimitives.Subtract(
                this[row],
                TensorPrimitives.Sum<double>(this[row]) / columns,
                this[row]
            );
        }

        return this;
    }
}
