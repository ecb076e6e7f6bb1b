using System.Runtime.InteropServices;
using EegSearch.Kernels.Primitives;
using Lanes = System.Runtime.Intrinsics.Vector512<float>;

namespace EegSearch.Training.Tests.Networks;

/// <summary>
/// A CPU with AVX-512 never runs these kernels, so they are checked by themselves, on whole numbers that add exactly.
/// </summary>
public sealed unsafe class HalfWidthTests
{
    private const int Side = 9;

    private readonly Lanes[] _left = Numbers(7);
    private readonly Lanes[] _right = Numbers(11);

    [Theory]
    [InlineData(4, 6, false)]
    [InlineData(3, 2, true)]
    [InlineData(1, 1, true)]
    public void Mix_OfAnyBlock_IsTheMatrixProduct(int rows, int columns, bool add)
    {
        var (result, expected) = (Numbers(13), Numbers(13));
        fixed (
            Lanes* left = _left,
                right = _right,
                target = result
        )
        {
            HalfWidth.MatrixProduct(
                new((float*)left, Side, 1),
                new(right, Side, 1),
                new(target, Side, 1),
                rows - 1,
                Side,
                columns,
                add
            );
        }

        foreach (var (row, column) in Cells(rows, columns))
        {
            var product = Sum(term =>
                _right[(term * Side) + column] * MemoryMarshal.Cast<Lanes, float>(_left)[(row * Side) + term]
            );
            expected[(row * Side) + column] = product + (add ? expected[(row * Side) + column] : Lanes.Zero);
        }

        Assert.Equal(expected, result);
    }

    [Theory]
    [InlineData(4, 6)]
    [InlineData(3, 2)]
    [InlineData(1, 1)]
    public void Correlate_OfAnyBlock_SumsOverColumnsAndLanes(int rows, int terms)
    {
        var (totals, expected) = (new float[Side * Side], new float[Side * Side]);
        fixed (
            Lanes* left = _left,
                right = _right
        )
        fixed (float* target = totals)
        {
            HalfWidth.WeightGradient(
                new(left, Side, 1),
                new(right, Side, 1),
                target,
                Side,
                rows - 1,
                terms,
                Side
            );
        }

        foreach (var (row, term) in Cells(rows, terms))
        {
            var products = Sum(column => _left[(row * Side) + column] * _right[(term * Side) + column]);
            expected[(row * Side) + term] = System.Runtime.Intrinsics.Vector512.Sum(products);
        }

        Assert.Equal(expected, totals);
    }

    [Fact]
    public void Slide_OverValues_GivesEightSums()
    {
        var sums = new Lanes[VectorMath.SlideWidth + 1];
        fixed (
            Lanes* left = _left,
                right = _right,
                target = sums
        )
        {
            HalfWidth.Slide(left, Side, right, target);
        }

        var expected = Enumerable
            .Range(0, VectorMath.SlideWidth)
            .Select(start => Sum(term => _left[term] * _right[start + term]));
        Assert.Equal([.. expected, Lanes.Zero], sums);
    }

    private static IEnumerable<(int Row, int Column)> Cells(int rows, int columns) =>
        Enumerable.Range(0, rows * columns).Select(cell => Math.DivRem(cell, columns));

    private static Lanes Sum(Func<int, Lanes> term) =>
        Enumerable.Range(0, Side).Aggregate(Lanes.Zero, (sum, index) => sum + term(index));

    private static Lanes[] Numbers(int modulus)
    {
        float[] numbers =
        [
            .. Enumerable.Range(0, Side * Side * Lanes.Count).Select(index => (float)(index % modulus) - 3),
        ];
        return MemoryMarshal.Cast<float, Lanes>(numbers).ToArray();
    }
}
