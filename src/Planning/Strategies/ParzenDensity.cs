using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;
using MathNet.Numerics.Distributions;

namespace EegSearch.Coordinator.Strategies;

/// <summary>
/// Where candidates lie in one block's unit cube: a uniform prior plus a kernel around each. A kernel spans all axes at
/// once, so it keeps what goes well together. The total weight is the block's share of the candidates.
/// </summary>
internal sealed class ParzenDensity
{
    private const double MinWidth = 0.03;
    private const double GoodChoiceWidth = 0.4;
    private const double OtherChoiceWidth = 0.1;

    private readonly IReadOnlyList<Dimension> _dimensions;
    private readonly List<(double[] Centre, double Weight, double Height)> _kernels = [];
    private readonly bool[] _ordered;
    private readonly double[] _widths;
    private readonly double _priorWeight;

    public ParzenDensity(
        SpaceBlock block,
        IReadOnlyList<Candidate> candidates,
        double priorWeight,
        int seen,
        bool areGood
    )
    {
        _dimensions = block.Dimensions;
        _priorWeight = priorWeight;
        _ordered = [.. _dimensions.Select(Coordinate.IsOrdered)];

        // Kernels narrow as evidence grows, but always reach the next listed value.
        var width = Math.Max(MinWidth, 1.5 / (seen + 2));

        // A bad result says little against another choice, so the best settings get tried with the choices that they lack.
        var choiceWidth = areGood ? GoodChoiceWidth : OtherChoiceWidth;
        _widths =
        [
            .. _dimensions.Select(
                (dimension, axis) =>
                    _ordered[axis] ? Math.Max(width, 0.5 / Coordinate.Cells(dimension)) : choiceWidth
            ),
        ];
        foreach (var (rank, candidate) in candidates.Index())
        {
            var positions = _dimensions
                .Select(dimension => Coordinate.PositionOf(dimension, candidate.Params[dimension.Name]))
                .ToList();
            if (!positions.Contains(null) && candidate.Params.Entries.Count == positions.Count)
            {
                double[] centre = [.. positions.Select(position => position!.Value)];
                var weight = areGood ? 2.0 * (candidates.Count - rank) / (candidates.Count + 1) : 1;
                _kernels.Add((centre, weight, weight / Volume(centre)));
            }
        }
    }

    public double[] Draw(SeededRandom random)
    {
        var pick = random.NextDouble() * (_priorWeight + _kernels.Sum(kernel => kernel.Weight));
        var centre = _kernels.Find(kernel => (pick -= kernel.Weight) < 0).Centre;
        return
        [
            .. _dimensions.Select(
                (dimension, axis) =>
                    Snap(dimension, centre is null ? random.NextDouble() : Near(centre[axis], axis, random))
            ),
        ];
    }

    public double At(double[] point)
    {
        var total = _priorWeight;
        foreach (var (centre, _, height) in _kernels)
        {
            double density = height,
                distance = 0;
            for (var axis = 0; axis < point.Length; axis++)
            {
                if (_ordered[axis])
                {
                    var gap = (point[axis] - centre[axis]) / _widths[axis];
                    distance += gap * gap;
                }
                else
                {
                    var stays =
                        point[axis] == centre[axis]
                            ? (1 - _widths[axis]) * _dimensions[axis].Values.Count
                            : 0;
                    density *= _widths[axis] + stays;
                }
            }

            total += density * Math.Exp(-distance / 2);
        }

        return total;
    }

    private static double Snap(Dimension dimension, double position) =>
        double.IsFinite(Coordinate.Cells(dimension))
            ? Coordinate.PositionOf(dimension, Coordinate.ValueAt(dimension, position))!.Value
            : position;

    // On an axis of choices, the width is the chance of drawing afresh.
    private double Near(double centre, int axis, SeededRandom random)
    {
        if (!_ordered[axis])
        {
            return random.NextDouble() < _widths[axis] ? random.NextDouble() : centre;
        }

        double position;
        do
        {
            position = centre + (_widths[axis] * random.NextGaussian());
        } while (position is < 0 or > 1);
        return position;
    }

    /// <summary>The integral over the cube of a kernel of height 1, whose Gaussians the cube's faces cut off.</summary>
    private double Volume(double[] centre) =>
        Enumerable
            .Range(0, centre.Length)
            .Where(axis => _ordered[axis])
            .Aggregate(1.0, (volume, axis) =>
                volume
                * _widths[axis]
                * Math.Sqrt(Math.Tau)
                * (Normal.CDF(centre[axis], _widths[axis], 1) - Normal.CDF(centre[axis], _widths[axis], 0))
            );
}
