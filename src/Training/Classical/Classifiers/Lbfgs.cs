using System.Numerics.Tensors;
using EegSearch.Shared.Algebra;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>
/// Limited-memory BFGS with a backtracking line search (Nocedal and Wright, chapter 7), for smooth convex
/// functions. Unlike MathNet's, it gives its best point and does not throw when rounding stops its
/// progress.
/// </summary>
internal static class Lbfgs
{
    private const int Memory = 10;
    private const int MaxSteps = 2000;
    private const int MaxHalvings = 40;

    /// <param name="size">How many variables there are. They start at zero.</param>
    /// <param name="evaluate">Takes a point, writes its gradient and returns its value.</param>
    /// <param name="tolerance">The search ends when no entry of the gradient is larger.</param>
    public static double[] Minimize(int size, Func<double[], double[], double> evaluate, double tolerance)
    {
        var (point, gradient) = (new double[size], new double[size]);
        var value = evaluate(point, gradient);
        var history = new List<(double[] Move, double[] Change, double Curvature)>();
        for (
            var step = 0;
            step < MaxSteps && Math.Abs(TensorPrimitives.MaxMagnitude<double>(gradient)) > tolerance;
            step++
        )
        {
            var move = Direction(gradient, history);
            var (next, nextGradient, nextValue) = (new double[size], new double[size], double.NaN);
            for (var halving = 0; halving < MaxHalvings; halving++)
            {
                TensorPrimitives.Add<double>(point, move, next);
                nextValue = evaluate(next, nextGradient);
                if (nextValue <= value + (1e-4 * Products.Dot(gradient, move)))
                {
                    break;
                }

                TensorPrimitives.Multiply<double>(move, 0.5, move);
            }

            if (!(nextValue < value))
            {
                break;
            }

            var change = gradient;
            TensorPrimitives.Subtract<double>(nextGradient, gradient, change);
            if (Products.Dot(move, change) is > 0 and var curvature)
            {
                history = [.. history.TakeLast(Memory - 1), (move, change, curvature)];
            }

            (point, gradient, value) = (next, nextGradient, nextValue);
        }

        return point;
    }

    private static double[] Direction(
        double[] gradient,
        List<(double[] Move, double[] Change, double Curvature)> history
    )
    {
        var (direction, shares) = (new double[gradient.Length], new double[history.Count]);
        TensorPrimitives.Negate<double>(gradient, direction);
        for (var index = history.Count - 1; index >= 0; index--)
        {
            shares[index] = Products.Dot(history[index].Move, direction) / history[index].Curvature;
            Products.AddMultiple(history[index].Change, -shares[index], direction);
        }

        var scale = history is [.., var last]
            ? last.Curvature / Products.Dot(last.Change, last.Change)
            : 1 / Math.Sqrt(Products.Dot(gradient, gradient));
        TensorPrimitives.Multiply<double>(direction, scale, direction);
        foreach (var ((move, change, curvature), share) in history.Zip(shares))
        {
            Products.AddMultiple(move, share - (Products.Dot(change, direction) / curvature), direction);
        }

        return direction;
    }
}
