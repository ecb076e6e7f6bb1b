using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>
/// Solves the dual of a two-class SVM two coefficients at a time, chosen by second-order gain (Fan, Chen and Lin 2005).
/// Coefficients carry their class's sign: the first examples' lie in [0, C], the others' in [-C, 0], and they sum to 0.
/// </summary>
internal sealed class SmoSolver
{
    private const double Tolerance = 1e-3;
    private const double MinCurvature = 1e-12;
    private const int StepsBetweenSigns = 64;

    private readonly KernelRows _kernel;
    private readonly double[] _lower;
    private readonly double[] _upper;
    private readonly double[] _coefficients;

    // Each example's sign less its decision value without the bias, which is the slope of the dual objective.
    private readonly double[] _residuals;

    public SmoSolver(KernelRows kernel, int positives, double penalty)
    {
        _kernel = kernel;
        _residuals = [.. kernel.Diagonal.Select((_, index) => index < positives ? 1.0 : -1.0)];
        _lower = Array.ConvertAll(_residuals, sign => Math.Min(sign * penalty, 0));
        _upper = Array.ConvertAll(_residuals, sign => Math.Max(sign * penalty, 0));
        _coefficients = new double[_residuals.Length];
    }

    public (double[] Coefficients, double Bias) Solve(Action advanced)
    {
        // LIBSVM's limit, for kernels so badly scaled that the tolerance is never met.
        var maxSteps = Math.Max(10_000_000, 100L * _coefficients.Length);
        for (var step = 0L; step < maxSteps && Choose() is var (rising, falling); step++)
        {
            Move(rising, falling);
            if (step % StepsBetweenSigns == 0)
            {
                advanced();
            }
        }

        return (_coefficients, Bias());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Rising, int Falling)? Choose()
    {
        var (rising, highest) = (-1, double.NegativeInfinity);
        for (var index = 0; index < _residuals.Length; index++)
        {
            if (_residuals[index] >= highest && _coefficients[index] < _upper[index])
            {
                (rising, highest) = (index, _residuals[index]);
            }
        }

        if (rising < 0)
        {
            return null;
        }

        var row = _kernel[rising];
        var (falling, bestGain, widestGap) = (-1, 0.0, 0.0);
        for (var index = 0; index < _residuals.Length; index++)
        {
            var gap = highest - _residuals[index];
            if (gap > 0 && _coefficients[index] > _lower[index])
            {
                widestGap = gap > widestGap ? gap : widestGap;
                var gain = gap * gap / Curvature(rising, index, row);
                if (gain >= bestGain)
                {
                    (falling, bestGain) = (index, gain);
                }
            }
        }

        return widestGap < Tolerance || falling < 0 ? null : (rising, falling);
    }

    private void Move(int rising, int falling)
    {
        var (up, down) = (_kernel[rising], _kernel[falling]);
        var (roomUp, roomDown) = (
            _upper[rising] - _coefficients[rising],
            _coefficients[falling] - _lower[falling]
        );
        var step = Math.Min(
            (_residuals[rising] - _residuals[falling]) / Curvature(rising, falling, up),
            Math.Min(roomUp, roomDown)
        );

        // A coefficient that reaches a bound is set to it, so that rounding cannot leave it just short.
        _coefficients[rising] = step == roomUp ? _upper[rising] : _coefficients[rising] + step;
        _coefficients[falling] = step == roomDown ? _lower[falling] : _coefficients[falling] - step;
        TensorPrimitives.MultiplyAdd<double>(up, -step, _residuals, _residuals);
        TensorPrimitives.MultiplyAdd<double>(down, step, _residuals, _residuals);
    }

    // The sigmoid kernel can curve the wrong way; the step then goes as far as the bounds allow.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Curvature(int first, int second, double[] rowOfFirst) =>
        _kernel.Diagonal[first] + _kernel.Diagonal[second] - (2 * rowOfFirst[second]) is > 0 and var curvature
            ? curvature
            : MinCurvature;

    // An example on the margin determines the bias. If there is none, the examples at their bounds give a range for the bias.
    private double Bias()
    {
        var all = Enumerable.Range(0, _residuals.Length);
        var canRise = all.Where(index => _coefficients[index] < _upper[index]).ToList();
        var canFall = all.Where(index => _coefficients[index] > _lower[index]).ToList();
        return canRise.Intersect(canFall).ToList() is { Count: > 0 } onMargin
            ? onMargin.Average(index => _residuals[index])
            : (canRise.Max(index => _residuals[index]) + canFall.Min(index => _residuals[index])) / 2;
    }
}
