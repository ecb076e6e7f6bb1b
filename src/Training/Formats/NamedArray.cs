using System.Runtime.InteropServices;
using EegSearch.Shared.Algebra;

namespace EegSearch.Training.Formats;

/// <summary>One named array of a safetensors file.</summary>
/// <param name="Name">Unique in its file.</param>
/// <param name="Type">The format's name for its numbers, such as F32.</param>
/// <param name="Shape">Its dimensions, the last varying fastest.</param>
/// <param name="Bytes">Its numbers, little-endian.</param>
internal sealed record NamedArray(
    string Name,
    string Type,
    IReadOnlyList<int> Shape,
    ReadOnlyMemory<byte> Bytes
)
{
    public const string Float = "F32";
    public const string Double = "F64";
    public const string Integer = "I32";
    public const string Byte = "U8";

    /// <summary>Without a shape, the array has one dimension.</summary>
    public static NamedArray Of(string name, ReadOnlySpan<float> values, params IReadOnlyList<int> shape) =>
        Copy(name, Float, values, shape);

    public static NamedArray Of(string name, ReadOnlySpan<double> values, params IReadOnlyList<int> shape) =>
        Copy(name, Double, values, shape);

    public static NamedArray Of(string name, ReadOnlySpan<int> values, params IReadOnlyList<int> shape) =>
        Copy(name, Integer, values, shape);

    public static NamedArray Of(string name, DenseMatrix matrix) =>
        Of(name, matrix.Values, matrix.Rows, matrix.Columns);

    public static NamedArray Matrix(string name, IReadOnlyList<double[]> rows) =>
        Of(name, rows.SelectMany(row => row).ToArray(), rows.Count, rows.Count > 0 ? rows[0].Length : 0);

    /// <summary>Bytes in one number, or 0 for a type that we do not read.</summary>
    public static int SizeOf(string? type) =>
        type switch
        {
            Byte => 1,
            Float or Integer => 4,
            Double => 8,
            _ => 0,
        };

    private static NamedArray Copy<T>(
        string name,
        string type,
        ReadOnlySpan<T> values,
        IReadOnlyList<int> shape
    )
        where T : struct =>
        new(name, type, shape.Count == 0 ? [values.Length] : shape, MemoryMarshal.AsBytes(values).ToArray());
}
