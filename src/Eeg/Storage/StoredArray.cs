using EegSearch.Eeg.Validation;

namespace EegSearch.Eeg.Storage;

/// <summary>One axis of an array: its length, and how many elements lie between neighbours.</summary>
internal readonly record struct ArrayAxis(long Length, long Stride)
{
    public static ArrayAxis Single => new(1, 0);
}

/// <summary>An array of numbers that stays in its file.</summary>
internal sealed record StoredArray(
    ByteSource Bytes,
    long Offset,
    NumberType Type,
    IReadOnlyList<ArrayAxis> Axes
)
{
    public long Count => Axes.Aggregate(1L, (count, axis) => count * axis.Length);

    public string Shape =>
        Axes.Count == 0 ? "a single number" : string.Join(" x ", Axes.Select(axis => axis.Length));

    /// <summary>The axes longer than 1, since MATLAB has no plain vectors.</summary>
    public int LongAxes => Axes.Count(axis => axis.Length > 1);

    /// <summary>Checks that the file holds the whole array.</summary>
    public static StoredArray Packed(
        ByteSource bytes,
        long offset,
        NumberType type,
        IReadOnlyList<long> shape,
        bool columnMajor
    )
    {
        foreach (var length in shape)
        {
            Limits.Check(bytes.Path, length, Limits.MaxDatasetBytes, "numbers along one axis");
        }

        bytes.Require(offset, shape.Aggregate((double)type.Size, (size, length) => size * length));
        var axes = new ArrayAxis[shape.Count];
        long stride = 1;
        for (var step = 0; step < axes.Length; step++)
        {
            var at = columnMajor ? step : axes.Length - 1 - step;
            axes[at] = new ArrayAxis(shape[at], stride);
            stride *= shape[at];
        }

        return new StoredArray(bytes, offset, type, axes);
    }

    /// <summary>Every number in stored order, for labels and other short arrays.</summary>
    public double[] ToDoubles()
    {
        Limits.Check(Bytes.Path, Count, Limits.MaxElements, "numbers in a list");
        var bytes = Bytes.Read(Offset, Count * Type.Size);
        var values = new double[Count];
        for (var at = 0; at < values.Length; at++)
        {
            values[at] = Type.Read(bytes.AsSpan(at * Type.Size));
        }

        return values;
    }

    public double At(params ReadOnlySpan<long> index)
    {
        long element = 0;
        for (var axis = 0; axis < index.Length; axis++)
        {
            element += index[axis] * Axes[axis].Stride;
        }

        return Type.Read(Bytes.Read(Offset + (element * Type.Size), Type.Size));
    }
}
