namespace EegSearch.Training.Networks.Vectors.Kernels;

/// <summary>A matrix of vectors: where it starts, and how many vectors apart its rows and its columns are.</summary>
internal readonly unsafe struct Grid(Lanes* start, long row, long column)
{
    public readonly Lanes* Start = start;
    public readonly long Row = row;
    public readonly long Column = column;

    public Grid Transposed => new(Start, Column, Row);
}

/// <summary>A matrix of single numbers, which are the same for every lane.</summary>
internal readonly unsafe struct Factors(float* start, long row, long column)
{
    public readonly float* Start = start;
    public readonly long Row = row;
    public readonly long Column = column;

    public Factors Transposed => new(Start, Column, Row);
}
