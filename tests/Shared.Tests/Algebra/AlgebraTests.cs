using CsCheck;
using EegSearch.Shared.Algebra;
using EegSearch.Shared.Input;
using EegSearch.Shared.Randomness;
using EegSearch.Tests;

namespace EegSearch.Shared.Tests.Algebra;

/// <summary>The fixed values are SciPy's and scikit-learn's.</summary>
public sealed class AlgebraTests
{
    private static DenseMatrix A => new(2, 2, [2, 1, 1, 2]);

    private static DenseMatrix B => new(2, 2, [1, 0, 0, 4]);

    [Theory]
    [InlineData("scm", 5.25, 7.3125, 12.234375)]
    [InlineData("ledoit-wolf", 6.298525, 5.116932, 11.185850)]
    [InlineData("oas", 6.992781, 3.663186, 10.491594)]
    public void Covariance_ByEachEstimator_IsScikitLearns(
        string estimator,
        double first,
        double both,
        double second
    ) =>
        AssertClose(
            [first, both, both, second],
            Covariance
                .Of(
                    new(2, 8, [1, 2, 3, 4, 5, 6, 7, 8, 2, 1, 4, 3, 7, 5, 9, 12]),
                    Names.Find<CovarianceEstimator>(estimator)!.Value
                )
                .Values
        );

    [Fact]
    public void Riemann_OfTwoMatrices_GivesTheClosedForms()
    {
        var mean = Riemann.Mean([A, B], () => { }, tolerance: 1e-8);

        Assert.Equal(1.302848, Math.Sqrt(Riemann.SquaredDistance(Riemann.Whitener(A), B)), 1e-6);
        AssertClose([1.393172, 0.486099, 0.486099, 2.656093], mean.Values);
        AssertClose(mean.Values, Riemann.Geodesic(A, B, 0.5).Values);
        AssertClose([0.282965, 0.402642, -0.426806], Riemann.TangentVector(Riemann.Whitener(mean), A));
        AssertClose([0.741503, 0.317321], SymmetricEigen.Of(B, A.Add(B)).Values);
        AssertClose(
            [0.836099, -0.082593, -0.082593, 0.588319],
            SymmetricEigen.Of(DenseMatrix.Mean([A, B])).InverseRoot().Values
        );
    }

    [Fact]
    public void Products_OfAnySizes_AreTheSumsOfTheirTerms()
    {
        foreach (
            var (rows, depth, columns) in Gen.Select(Gen.Int[1, 21], Gen.Int[1, 21], Gen.Int[1, 37])
                .Cases(200)
        )
        {
            var (left, right) = (Random(rows, depth), Random(depth, columns));
            double[] expected =
            [
                .. from row in Enumerable.Range(0, rows)
                from column in Enumerable.Range(0, columns)
                select Enumerable.Range(0, depth).Sum(step => left[row, step] * right[step, column]),
            ];

            AssertClose(expected, (left * right).Values);
            AssertClose(expected, left.TimesTransposed(right.Transposed()).Values);
            AssertClose((left * left.Transposed()).Values, left.TimesTransposed(left).Values);
        }
    }

    [Fact]
    public void Eigen_OfAMatrixOfAnySizeRankAndScale_RebuildsItFromOrthonormalVectors()
    {
        foreach (
            var (size, rank, exponent) in Gen.Select(Gen.Int[1, 40], Gen.Int[0, 60], Gen.Int[-30, 30])
                .Cases(200)
        )
        {
            var factor = Random(size, rank);
            var (matrix, scale) = (factor.TimesTransposed(factor), Math.Pow(10, exponent));

            var eigen = SymmetricEigen.Of(matrix * scale);

            AssertClose(matrix.Values, eigen.Map(value => value / scale).Values);
            AssertClose(
                DenseMatrix.Identity(size).Values,
                eigen.Vectors.TimesTransposed(eigen.Vectors).Values
            );
            Assert.Equal(eigen.Values.OrderDescending(), eigen.Values);
            Assert.Equal(Math.Min(size, rank), eigen.Rank);
        }
    }

    private static DenseMatrix Random(int rows, int columns)
    {
        var random = new SeededRandom((ulong)((100 * rows) + columns));
        return new(
            rows,
            columns,
            [.. Enumerable.Range(0, rows * columns).Select(_ => random.NextGaussian())]
        );
    }

    private static void AssertClose(double[] expected, double[] found) =>
        Assert.Equal(expected, found, (one, other) => Math.Abs(one - other) < 1e-6);
}
