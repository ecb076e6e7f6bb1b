using EegSearch.Shared.Models.Layers;

namespace EegSearch.Kernels.Filters;

/// <summary>A convolution along one axis: output i reads the inputs from i - <paramref name="Before"/> on.</summary>
internal readonly record struct FilterAxis(int Inputs, int Outputs, int Taps, int Before)
{
    /// <summary>The convolution that gives the inputs' gradient, with the taps reversed.</summary>
    public FilterAxis Reversed => new(Outputs, Inputs, Taps, Taps - 1 - Before);

    /// <summary>How many of the first taps meet only padding.</summary>
    public int IdleFirst => Math.Max(0, Before - Outputs + 1);

    /// <summary>Without the taps that meet only padding.</summary>
    public FilterAxis Trimmed =>
        new(Inputs, Outputs, Math.Min(Taps, Before + Inputs) - IdleFirst, Before - IdleFirst);
}

/// <summary>A convolution over planes of lines of steps. Its long axis is the steps.</summary>
internal readonly record struct FilterShape(int Planes, int Filters, FilterAxis Lines, FilterAxis Steps)
{
    public FilterShape Reversed => new(Filters, Planes, Lines.Reversed, Steps.Reversed);

    public long InputPlane => (long)Lines.Inputs * Steps.Inputs;

    public long OutputPlane => (long)Lines.Outputs * Steps.Outputs;

    /// <summary>What one filter reads at one step.</summary>
    public int Terms => Lines.Taps * Planes;

    /// <summary>The same convolution without the taps that meet only padding. With a single tap left, all lines are joined.</summary>
    public FilterShape Trimmed =>
        (Lines.Trimmed, Steps.Trimmed) is ({ Taps: 1, Before: 0 }, { Taps: 1, Before: 0 })
            ? this with
            {
                Lines = new(1, 1, 1, 0),
                Steps = new((int)InputPlane, (int)OutputPlane, 1, 0),
            }
            : this with
            {
                Lines = Lines.Trimmed,
                Steps = Steps.Trimmed,
            };

    /// <summary>With <paramref name="transposed"/>, lines run down the height and not along the width.</summary>
    public static FilterShape Of(PlacedLayer placed, bool transposed)
    {
        var layer = (Convolution)placed.Layer;
        var height = new FilterAxis(
            placed.Input.Height,
            placed.Output.Height,
            layer.Kernel.Height,
            layer.Padding.Top
        );
        var width = new FilterAxis(
            placed.Input.Width,
            placed.Output.Width,
            layer.Kernel.Width,
            layer.Padding.Left
        );
        return new(
            placed.Input.Planes,
            layer.Filters,
            transposed ? width : height,
            transposed ? height : width
        );
    }
}
