using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EegSearch.Kernels.Primitives;
using EegSearch.Shared.Models.Layers;

namespace EegSearch.Kernels.Layers;

/// <summary>Pools each line of a plane along its steps.</summary>
internal sealed unsafe record LinePool(
    PoolKind Kind,
    int Lines,
    int Inputs,
    int Outputs,
    int Size,
    int Stride
)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Lanes* values, Lanes* pooled)
    {
        var (isMax, inputs, size, stride) = (Kind == PoolKind.Max, Inputs, Size, Stride);
        for (var line = 0; line < Lines; line++, values += inputs)
        {
            for (int start = 0, last = Outputs * stride; start < last; start += stride)
            {
                var end = Math.Min(start + size, inputs);
                var result = values[start];
                for (var step = start + 1; step < end; step++)
                {
                    result = isMax ? Vector512.Max(result, values[step]) : result + values[step];
                }

                *pooled++ = isMax ? result : result * (1f / (end - start));
            }
        }
    }

    /// <summary>The gradient of the values from that of their pools. Of equal maxima the first takes it, as in PyTorch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(Lanes* values, Lanes* pooled, Lanes* slopes, Lanes* result)
    {
        var (isMax, inputs, size, stride) = (Kind == PoolKind.Max, Inputs, Size, Stride);
        for (var line = 0; line < Lines; line++, values += inputs, result += inputs)
        {
            VectorMath.Clear(result, inputs);
            for (int start = 0, last = Outputs * stride; start < last; start += stride, pooled++)
            {
                var end = Math.Min(start + size, inputs);
                var slope = isMax ? *slopes++ : *slopes++ * (1f / (end - start));
                for (var step = start; step < end; step++)
                {
                    var share = isMax ? Vector512.Equals(values[step], *pooled) & slope : slope;
                    slope = isMax ? slope - share : slope;
                    result[step] += share;
                }
            }
        }
    }
}
