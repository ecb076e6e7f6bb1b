using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EegSearch.Shared.Randomness;

namespace EegSearch.Kernels.Primitives;

/// <summary>
/// Random numbers that are a hash of their position, so they come out the same in whatever order they are asked for.
/// </summary>
internal readonly struct CounterRandom(ulong seed, int stream)
{
    private readonly ulong _key = new SeededRandom(seed + ((ulong)stream * 0xD1B54A32D192ED03)).NextUInt64();

    /// <summary>From 0 up to, but not including, 1. The mixer is Wellons's lowbias32, with the key added in two places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Uniform(Vector512<uint> positions)
    {
        var bits = positions + Vector512.Create((uint)_key);
        bits = ((bits ^ (bits >> 16)) * 0x7FEB352Du) ^ Vector512.Create((uint)(_key >> 32));
        bits = (bits ^ (bits >> 15)) * 0x846CA68Bu;
        return Vector512.ConvertToSingle(((bits ^ (bits >> 16)) >> 8).AsInt32()) * (1f / (1 << 24));
    }

    /// <summary>
    /// What dropout multiplies by: 0 at a share <paramref name="rate"/> of the positions, and elsewhere what makes up for it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Mask(Vector512<uint> positions, float rate) =>
        Vector512.GreaterThanOrEqual(Uniform(positions), Vector512.Create(rate))
        & Vector512.Create(1 / (1 - rate));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillMask(Span<float> mask, float rate)
    {
        for (var index = 0; index < mask.Length; index += Lanes.Count)
        {
            RowMath.Store(Mask(From(index), rate), mask[index..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillUniform(Span<float> values, float least, float most)
    {
        for (var index = 0; index < values.Length; index += Lanes.Count)
        {
            RowMath.Store((Uniform(From(index)) * (most - least)) + Vector512.Create(least), values[index..]);
        }
    }

    /// <summary>Box and Muller's transform.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGaussian(Span<float> values, float deviation)
    {
        for (var index = 0; index < values.Length; index += 2 * Lanes.Count)
        {
            var radius = Vector512.Sqrt(Vector512.Log(Lanes.One - Uniform(From(index))) * -2) * deviation;
            var (sine, cosine) = Vector512.SinCos(Uniform(From(index + Lanes.Count)) * float.Tau);
            var first = values[index..];
            var second = first[Math.Min(Lanes.Count, first.Length)..];
            RowMath.Store(RowMath.Load(first) + (radius * sine), first);
            RowMath.Store(RowMath.Load(second) + (radius * cosine), second);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<uint> From(int start) => Vector512<uint>.Indices + Vector512.Create((uint)start);
}
