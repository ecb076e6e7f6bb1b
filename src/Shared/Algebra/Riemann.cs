namespace EegSearch.Shared.Algebra;

/// <summary>The affine-invariant geometry of covariances (Barachant and others 2012).</summary>
internal static class Riemann
{
    // A mean this near to the true one gives the same predictions, in half the rounds of pyRiemann's 1e-8.
    private const double DefaultTolerance = 1e-3;
    private const int MaxRounds = 50;

    // Rounding can leave an eigenvalue at or below zero.
    private const double MinEigenvalue = 1e-14;

    /// <summary>The matrix that takes a reference to the identity, by congruence.</summary>
    public static DenseMatrix Whitener(DenseMatrix reference) => Power(SymmetricEigen.Of(reference), -0.5);

    /// <summary>The squared distance from a covariance to the reference whose whitener is given.</summary>
    public static double SquaredDistance(DenseMatrix whitener, DenseMatrix covariance)
    {
        var eigen = SymmetricEigen.Of(whitener.Congruence(covariance));
        return eigen.Values.Sum(value => Math.Pow(Math.Log(Positive(eigen, value)), 2));
    }

    /// <summary>
    /// The upper triangle of the logarithm at a reference, by rows. Its length is the distance to the
    /// reference.
    /// </summary>
    public static double[] TangentVector(DenseMatrix whitener, DenseMatrix covariance)
    {
        var log = Log(whitener, covariance);
        var (vector, next) = (new double[log.Rows * (log.Rows + 1) / 2], 0);
        for (var row = 0; row < log.Rows; row++)
        {
            Products.AddMultiple(log[row][row..], Math.Sqrt(2), vector.AsSpan(next));
            vector[next] = log[row, row];
            next += log.Rows - row;
        }

        return vector;
    }

    /// <summary>The point that lies this share of the way from one covariance to another.</summary>
    public static DenseMatrix Geodesic(DenseMatrix from, DenseMatrix to, double share)
    {
        var start = SymmetricEigen.Of(from);
        return Power(start, 0.5)
            .Congruence(Power(SymmetricEigen.Of(Power(start, -0.5).Congruence(to)), share));
    }

    /// <summary>
    /// The geometric mean, by gradient descent from the arithmetic mean with pyRiemann's rule for the step.
    /// </summary>
    public static DenseMatrix Mean(
        IReadOnlyList<DenseMatrix> covariances,
        Action advanced,
        double tolerance = DefaultTolerance
    )
    {
        var mean = DenseMatrix.Mean(covariances);
        var (step, least) = (1.0, double.MaxValue);
        for (var round = 0; round < MaxRounds && step > tolerance; round++)
        {
            var eigen = SymmetricEigen.Of(mean);
            var whitener = Power(eigen, -0.5);
            var gradient = DenseMatrix.Mean(
                covariances.Select(covariance =>
                {
                    advanced();
                    return Log(whitener, covariance);
                })
            );
            mean = Power(eigen, 0.5)
                .Congruence(SymmetricEigen.Of(gradient).Map(value => Math.Exp(step * value)));
            var length = Math.Sqrt(gradient.SquaredNorm);
            if (!(length > tolerance * Math.Sqrt(mean.Rows)))
            {
                break;
            }

            (step, least) = step * length < least ? (0.95 * step, step * length) : (step / 2, least);
        }

        return mean;
    }

    private static DenseMatrix Log(DenseMatrix whitener, DenseMatrix covariance)
    {
        var eigen = SymmetricEigen.Of(whitener.Congruence(covariance));
        return eigen.Map(value => Math.Log(Positive(eigen, value)));
    }

    private static DenseMatrix Power(SymmetricEigen eigen, double exponent) =>
        eigen.Map(value => Math.Pow(Positive(eigen, value), exponent));

    private static double Positive(SymmetricEigen eigen, double value) =>
        Math.Max(value, MinEigenvalue * eigen.Values[0]);
}
