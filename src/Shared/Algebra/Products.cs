using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EegSearch.Shared.Algebra;

/// <summary>Inner products for hot loops. They are optimised from the first call, as the generic ones of the framework are not.</summary>
internal static class Products
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var lefts = MemoryMarshal.Cast<double, Vector<double>>(left);
        var rights = MemoryMarshal.Cast<double, Vector<double>>(right[..left.Length]);
        var sums = Vector<double>.Zero;
        for (var index = 0; index < lefts.Length; index++)
        {
            sums += lefts[index] * rights[index];
        }

        var sum = Vector.Sum(sums);
        for (var index = lefts.Length * Vector<double>.Count; index < left.Length; index++)
        {
            sum += left[index] * right[index];
        }

        return sum;
    }
}
