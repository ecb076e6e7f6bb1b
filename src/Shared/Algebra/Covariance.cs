using System.Numerics.Tensors;

namespace EegSearch.Shared.Algebra;

/// <summary>How a covariance is shrunk towards a multiple of the identity.</summary>
internal enum CovarianceEstimator
{
    /// <summary>Oracle approximating shrinkage (Chen and others 2010), as scikit-learn has it.</summary>
    Oas,

    /// <summary>Ledoit and Wolf (2004).</summary>
    LedoitWolf,

    /// <summary>The sample covariance, without shrinkage.</summary>
    Scm,
}

internal static class Covariance
{
    // These keep a covariance positive definite where shrinkage does not: a share of its mean variance, and a
    // variance for signals that are all flat.
    private const double MinShrinkage = 1e-12;
    private const double MinVariance = 1e-30;

    /// <summary>The covariance of the rows. They are centred in place.</summary>
    public static DenseMatrix Of(DenseMatrix signals, CovarianceEstimator estimator)
    {
        var sample = signals.Centre().TimesTransposed(signals) * (1.0 / signals.Columns);
        var (mean, squares) = (sample.Trace / sample.Rows, sample.SquaredNorm);
        var distance = squares - (sample.Rows * mean * mean);
        var noise = estimator switch
        {
            CovarianceEstimator.Oas => (squares + (sample.Trace * sample.Trace)) / (signals.Columns + 1),
            CovarianceEstimator.LedoitWolf => (MeanFourthPower(signals) - squares) / signals.Columns,
            _ => 0,
        };
        var shrinkage = distance > 0 ? Math.Clamp(noise / distance, MinShrinkage, 1) : 1;
        return (sample * (1 - shrinkage)).AddToDiagonal((shrinkage * mean) + MinVariance);
    }

    private static double MeanFourthPower(DenseMatrix signals)
    {
        var squares = new double[signals.Columns];
        for (var row = 0; row < signals.Rows; row++)
        {
            TensorPrimitives.MultiplyAdd<double>(signals[row], signals[row], squares, squares);
        }

        return Products.Dot(squares, squares) / squares.Length;
    }
}
