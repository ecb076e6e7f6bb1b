namespace EegSearch.Training.Classical.Classifiers;

/// <summary>
/// Rows of the kernel matrix, worked out when first asked for. When the budget is full, the least recently used row is dropped.
/// </summary>
internal sealed class KernelRows(KernelFunction kernel, double[][] examples, long maxBytes = 256 << 20)
{
    private readonly double[]?[] _rows = new double[examples.Length][];
    private readonly long[] _lastUse = new long[examples.Length];
    private readonly List<int> _held = [];
    private long _uses;

    public double[] Diagonal { get; } =
        Array.ConvertAll(examples, example => kernel.Between(example, example));

    /// <summary>The two rows last asked for are always valid.</summary>
    public double[] this[int index]
    {
        get
        {
            _lastUse[index] = ++_uses;
            return _rows[index] ??= Compute(index);
        }
    }

    private double[] Compute(int index)
    {
        var row =
            _held.Count < Math.Max(2, maxBytes / sizeof(double) / examples.Length)
                ? new double[examples.Length]
                : Evict();
        _held.Add(index);
        for (var other = 0; other < row.Length; other++)
        {
            row[other] = kernel.Between(examples[index], examples[other]);
        }

        return row;
    }

    private double[] Evict()
    {
        var oldest = _held.MinBy(index => _lastUse[index]);
        var row = _rows[oldest]!;
        _held.Remove(oldest);
        _rows[oldest] = null;
        return row;
    }
}
