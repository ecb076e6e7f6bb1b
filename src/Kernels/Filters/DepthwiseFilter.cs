using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EegSearch.Kernels.Memory;
using EegSearch.Kernels.Primitives;

namespace EegSearch.Kernels.Filters;

/// <summary>Filters each line of each plane along its steps, with that plane's kernel.</summary>
internal sealed unsafe class DepthwiseFilter(FilterShape shape, Workspace workspace)
{
    private readonly FilterAxis _steps = shape.Steps.Trimmed;
    private readonly int _room =
        Math.Max(shape.Steps.Inputs, shape.Steps.Outputs) + shape.Steps.Taps + VectorMath.SlideWidth;

    /// <summary>The bias may be null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(float* kernels, float* bias, Tiles input, Tiles output, int tiles)
    {
        var taps = workspace.Scratch(3L * _room);
        Lanes* padded = taps + _room,
            sums = padded + _room;
        VectorMath.Clear(padded, _room);
        for (var plane = 0; plane < shape.Planes; plane++)
        {
            Spread(KernelOf(kernels, plane), 1, taps);
            for (var tile = 0; tile < tiles; tile++)
            {
                for (
                    long line = (long)plane * shape.Lines.Inputs, end = line + shape.Lines.Inputs;
                    line < end;
                    line++
                )
                {
                    VectorMath.Copy(
                        input[tile] + (line * _steps.Inputs),
                        padded + _steps.Before,
                        _steps.Inputs
                    );
                    VectorMath.Slide(taps, _steps.Taps, padded, sums, _steps.Outputs);
                    VectorMath.Shift(
                        sums,
                        bias is null ? 0 : bias[plane],
                        output[tile] + (line * _steps.Outputs),
                        _steps.Outputs
                    );
                }
            }
        }
    }

    /// <summary>Adds to the gradients of the kernels and of the bias, if any, and overwrites the input with its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(
        float* kernels,
        float* kernelGradients,
        float* biasGradients,
        Tiles input,
        Tiles gradient,
        int tiles
    )
    {
        var reversed = workspace.Scratch(5L * _room);
        Lanes* sums = reversed + _room,
            totals = sums + _room,
            padded = totals + _room,
            paddedSlopes = padded + _room;
        VectorMath.Clear(padded, 2L * _room);
        for (var plane = 0; plane < shape.Planes; plane++)
        {
            Spread(KernelOf(kernels, plane) + _steps.Taps - 1, -1, reversed);
            VectorMath.Clear(totals, _steps.Taps + 1);
            for (var tile = 0; tile < tiles; tile++)
            {
                for (
                    long line = (long)plane * shape.Lines.Inputs, end = line + shape.Lines.Inputs;
                    line < end;
                    line++
                )
                {
                    Lanes* values = input[tile] + (line * _steps.Inputs),
                        slopes = gradient[tile] + (line * _steps.Outputs);
                    VectorMath.Copy(values, padded + _steps.Before, _steps.Inputs);
                    VectorMath.Slide(slopes, _steps.Outputs, padded, sums, _steps.Taps);
                    sums[_steps.Taps] = biasGradients is null
                        ? Lanes.Zero
                        : VectorMath.Sum(slopes, _steps.Outputs);
                    for (var tap = 0; tap <= _steps.Taps; tap++)
                    {
                        totals[tap] += sums[tap];
                    }

                    VectorMath.Copy(slopes, paddedSlopes + _steps.Reversed.Before, _steps.Outputs);
                    VectorMath.Slide(reversed, _steps.Taps, paddedSlopes, sums, _steps.Inputs);
                    VectorMath.Copy(sums, values, _steps.Inputs);
                }
            }

            for (var tap = 0; tap < _steps.Taps; tap++)
            {
                KernelOf(kernelGradients, plane)[tap] += Vector512.Sum(totals[tap]);
            }

            if (biasGradients is not null)
            {
                biasGradients[plane] += Vector512.Sum(totals[_steps.Taps]);
            }
        }
    }

    private float* KernelOf(float* kernels, int plane) =>
        kernels + (plane * shape.Steps.Taps) + shape.Steps.IdleFirst;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spread(float* kernel, int direction, Lanes* taps)
    {
        for (var tap = 0; tap < _steps.Taps; tap++)
        {
            taps[tap] = Vector512.Create(kernel[tap * direction]);
        }
    }
}
