namespace EegSearch.Shared.Models.Layers;

/// <summary>The shape of one example between two layers. An example enters a network as 1 x channels x samples.</summary>
public readonly record struct Volume(int Planes, int Height, int Width)
{
    public long Size => (long)Planes * Height * Width;

    public bool IsEmpty => Planes < 1 || Height < 1 || Width < 1;

    public override string ToString() => $"{Planes} x {Height} x {Width}";
}

/// <summary>The size of a kernel, a pool or a stride.</summary>
public readonly record struct Extent(int Height, int Width)
{
    public int Area => Height * Width;

    public override string ToString() => $"{Height}x{Width}";
}

/// <summary>Zeros around each plane.</summary>
public readonly record struct Padding(int Top, int Bottom, int Left, int Right)
{
    /// <summary>Keeps the size. An even kernel's extra zero goes at the end, as in Keras.</summary>
    public static Padding Same(Extent kernel) =>
        new((kernel.Height - 1) / 2, kernel.Height / 2, (kernel.Width - 1) / 2, kernel.Width / 2);
}
