using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EegSearch.Kernels.Engines;

namespace EegSearch.Kernels.Memory;

/// <summary>The examples of one pass. Without a dropout seed they are predicted, and with one they are trained on.</summary>
internal sealed record Batch(ExampleSet Set, int[] Examples, ulong NoiseSeed = 0, ulong? DropoutSeed = null)
{
    public int Count => Examples.Length;

    public int Tiles { get; } = Workspace.VectorsFor(Examples.Length);

    public bool IsTraining => DropoutSeed is not null;

    /// <summary>All bits set in the lanes that hold an example. Gradients in the other lanes are always zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Live(int tile) =>
        Vector512.LessThan(Vector512<int>.Indices, Vector512.Create(Count - (tile * Lanes.Count))).AsSingle();
}
