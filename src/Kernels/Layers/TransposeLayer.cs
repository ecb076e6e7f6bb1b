using System.Runtime.CompilerServices;
using EegSearch.Kernels.Memory;

namespace EegSearch.Kernels.Layers;

/// <summary>Swaps the rows and columns of each plane.</summary>
internal sealed unsafe class TransposeLayer(Workspace workspace, Tiles input, int rows, int columns)
    : VectorLayer(workspace, input, input.Size)
{
    public override void Forward(Batch batch) =>
        Transpose(Input[0], Output[0], batch.Tiles * Input.Size, rows, columns);

    public override void Backward(Batch batch) =>
        Transpose(Output[0], Input[0], batch.Tiles * Input.Size, columns, rows);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(Lanes* source, Lanes* result, long size, long rows, long columns)
    {
        for (var end = source + size; source < end; result += rows * columns)
        {
            for (long row = 0; row < rows; row++)
            {
                for (long column = 0; column < columns; column++)
                {
                    result[(column * rows) + row] = *source++;
                }
            }
        }
    }
}
