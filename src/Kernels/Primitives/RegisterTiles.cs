using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EegSearch.Kernels.Primitives;

/// <summary>A register tile: a few vectors that the compiler keeps in registers. Distances between them are in bytes.</summary>
internal unsafe interface IRegisterTile<T>
    where T : struct
{
    void Load(byte* start, long apart);

    void Add(in T values, Lanes factor);

    void Store(byte* start, long apart);

    /// <summary>Adds each vector's sum over its lanes to one of consecutive numbers.</summary>
    void AddTotals(float* totals);
}

internal unsafe struct TileOfSix : IRegisterTile<TileOfSix>
{
    private Lanes _first,
        _second,
        _third,
        _fourth,
        _fifth,
        _sixth;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(byte* start, long apart)
    {
        _first = *(Lanes*)start;
        _second = *(Lanes*)(start + apart);
        _third = *(Lanes*)(start + (2 * apart));
        _fourth = *(Lanes*)(start + (3 * apart));
        _fifth = *(Lanes*)(start + (4 * apart));
        _sixth = *(Lanes*)(start + (5 * apart));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in TileOfSix values, Lanes factor)
    {
        _first = Vector512.MultiplyAddEstimate(values._first, factor, _first);
        _second = Vector512.MultiplyAddEstimate(values._second, factor, _second);
        _third = Vector512.MultiplyAddEstimate(values._third, factor, _third);
        _fourth = Vector512.MultiplyAddEstimate(values._fourth, factor, _fourth);
        _fifth = Vector512.MultiplyAddEstimate(values._fifth, factor, _fifth);
        _sixth = Vector512.MultiplyAddEstimate(values._sixth, factor, _sixth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(byte* start, long apart)
    {
        *(Lanes*)start = _first;
        *(Lanes*)(start + apart) = _second;
        *(Lanes*)(start + (2 * apart)) = _third;
        *(Lanes*)(start + (3 * apart)) = _fourth;
        *(Lanes*)(start + (4 * apart)) = _fifth;
        *(Lanes*)(start + (5 * apart)) = _sixth;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void AddTotals(float* totals)
    {
        totals[0] += Vector512.Sum(_first);
        totals[1] += Vector512.Sum(_second);
        totals[2] += Vector512.Sum(_third);
        totals[3] += Vector512.Sum(_fourth);
        totals[4] += Vector512.Sum(_fifth);
        totals[5] += Vector512.Sum(_sixth);
    }
}

internal unsafe struct TileOfTwo : IRegisterTile<TileOfTwo>
{
    private Lanes _first,
        _second;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(byte* start, long apart)
    {
        _first = *(Lanes*)start;
        _second = *(Lanes*)(start + apart);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in TileOfTwo values, Lanes factor)
    {
        _first = Vector512.MultiplyAddEstimate(values._first, factor, _first);
        _second = Vector512.MultiplyAddEstimate(values._second, factor, _second);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(byte* start, long apart)
    {
        *(Lanes*)start = _first;
        *(Lanes*)(start + apart) = _second;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void AddTotals(float* totals)
    {
        totals[0] += Vector512.Sum(_first);
        totals[1] += Vector512.Sum(_second);
    }
}
