using System.Runtime.InteropServices;
using EegSearch.Shared.Algebra;
using EegSearch.Shared.Input;

namespace EegSearch.Training.Formats;

/// <summary>
/// What steps have learned, by name. Steps read their arrays from here straight after fitting and after loading
/// alike. Every read is checked, since a file may come from anyone.
/// </summary>
/// <param name="arrays">Their names are unique.</param>
/// <param name="source">What an error calls the file that they came from.</param>
internal sealed class NamedArrays(IEnumerable<NamedArray> arrays, string source = "")
{
    public static NamedArrays None { get; } = new([]);

    public IReadOnlyList<NamedArray> All { get; } = [.. arrays];

    public bool Has(string name) => All.Any(array => array.Name == name);

    public IReadOnlyList<int> ShapeOf(string name) => Find(name).Shape;

    public byte[] Bytes(string name) => Values<byte>(name, NamedArray.Byte, null);

    public float[] Floats(string name, long? count = null) => Values<float>(name, NamedArray.Float, count);

    public double[] Doubles(string name, long? count = null) =>
        Values<double>(name, NamedArray.Double, count);

    public int[] Integers(string name, long? count = null) => Values<int>(name, NamedArray.Integer, count);

    /// <summary>One or more integers, each at least 0 and below <paramref name="limit"/>.</summary>
    public int[] Indices(string name, int limit) =>
        Integers(name) is { Length: > 0 } values
        && Array.TrueForAll(values, value => value >= 0 && value < limit)
            ? values
            : throw Damaged($"'{name}' is empty or out of range");

    public double[][] Matrix(string name, int rows, int columns)
    {
        var values = Doubles(name, (long)rows * columns);
        return [.. Enumerable.Range(0, rows).Select(row => values[(row * columns)..((row + 1) * columns)])];
    }

    /// <summary>A matrix of one row or more.</summary>
    public DenseMatrix Rows(string name, int columns) =>
        Doubles(name) is { Length: > 0 } values && values.Length % columns == 0
            ? new(values.Length / columns, columns, values)
            : throw Damaged($"'{name}' has the wrong size");

    public InputException Damaged(string reason) =>
        new(source, $"The file is damaged: {reason}. Copy or export it again.");

    private T[] Values<T>(string name, string type, long? count)
        where T : struct
    {
        var array = Find(name);
        var values = MemoryMarshal.Cast<byte, T>(array.Bytes.Span);
        return array.Type == type && (count ?? values.Length) == values.Length
            ? values.ToArray()
            : throw Damaged($"'{name}' has the wrong type or size");
    }

    private NamedArray Find(string name) =>
        All.FirstOrDefault(array => array.Name == name) ?? throw Damaged($"it has no array '{name}'");
}
