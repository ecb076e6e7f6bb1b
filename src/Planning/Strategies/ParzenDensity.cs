using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;
using MathNet.Numerics.Distributions;

namespace EegSearch.Coordinator.Strategies;

/// <summary>
/// A kernel density estimate of candidates in one block's unit cube: a uniform prior plus a kernel around
/// each candidate. A kernel spans all axes, so the density captures which values work well together. The
/// density is not normalised: its total weight reflects how many of the candidates are in this block.
/// </summary>
internal sealed class ParzenDensity
{
    private const double MinBandwidth = 0.03;
    private const double GoodCategoricalBandwidth = 0.4;
    private const double OtherCategoricalBandwidth = 0.1;

    private readonly IReadOnlyList<Dimension> _dimensions;
    private readonly List<(double[] Centre, double Weight, double Height)> _kernels = [];
    private readonly bool[] _ordered;
    private readonly double[] _bandwidths;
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

        // Kernels narrow as more candidates are seen, but always stay wide enough to reach the next listed
        // value.
        var bandwidth = Math.Max(MinBandwidth, 1.5 / (seen + 2));

        // On a categorical axis, good kernels are wide and the other kernels narrow. So the best settings are
        // also tried with other categories, and a bad result counts only against its own category.
        var categoricalBandwidth = areGood ? GoodCategoricalBandwidth : OtherCategoricalBandwidth;
        _bandwidths =
        [
            .. _dimensions.Select(
                (dimension, axis) =>
                    _ordered[axis]
                        ? Math.Max(bandwidth, 0.5 / Coordinate.Cells(dimension))
                        : categoricalBandwidth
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
                    Snap(
                        dimension,
                        centre is null ? random.NextDouble() : DrawNear(centre[axis], axis, random)
                    )
            ),
        ];
    }

    public double At(double[] point)
    {
        var total = _priorWeight;
        foreach (var (centre, _, height) in _kernels)
        {
            var density = height;
            var distance = 0.0;
            for (var axis = 0; axis < point.Length; axis++)
            {
                if (_ordered[axis])
                {
                    var gap = (point[axis] - centre[axis]) / _bandwidths[axis];
                    distance += gap * gap;
                }
                else
                {
                    var stays =
                        point[axis] == centre[axis]
                            ? (1 - _bandwidths[axis]) * _dimensions[axis].Values.Count
                            : 0;
                    density *= _bandwidths[axis] + stays;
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

    // On a categorical axis, the bandwidth is the probability of drawing a category uniformly instead of
    // keeping the centre's.
    private double DrawNear(double centre, int axis, SeededRandom random)
    {
        if (!_ordered[axis])
        {
            return random.NextDouble() < _bandwidths[axis] ? random.NextDouble() : centre;
        }

        double position;
        do
        {
            position = centre + (_bandwidths[axis] * random.NextGaussian());
        } while (position is < 0 or > 1);
        return position;
    }

    /// <summary>
    /// The integral over the unit cube of a kernel of height 1. The cube's faces truncate the kernel's
    /// Gaussians.
    /// </summary>
    private double Volume(double[] centre)
    {
        var volume = 1.0;
        foreach (var axis in Enumerable.Range(0, centre.Length).Where(axis => _ordered[axis]))
        {
            var (mean, bandwidth) = (centre[axis], _bandwidths[axis]);
            var inside = Normal.CDF(mean, bandwidth, 1) - Normal.CDF(mean, bandwidth, 0);
            volume = volume * bandwidth * Math.Sqrt(Math.Tau) * inside;
        }

        return volume;
    }
}
