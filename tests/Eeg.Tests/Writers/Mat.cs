using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace EegSearch.Eeg.Tests.Writers;

/// <summary>A value of a level 5 MAT-file, written to the specification.</summary>
internal sealed record Mat(int Class, int[] Shape, byte[] Body)
{
    /// <summary>The function is given each number's position in column-major order.</summary>
    public static Mat Numbers(int[] shape, Func<int, double> value) =>
        new(
            6,
            shape,
            Element(
                9,
                Bytes([.. Enumerable.Range(0, shape.Aggregate((left, right) => left * right)).Select(value)])
            )
        );

    public static Mat List(params double[] values) => Numbers([values.Length, 1], at => values[at]);

    public static Mat Text(string text) =>
        new(4, [1, text.Length], Element(4, Encoding.Unicode.GetBytes(text)));

    public static Mat Cell(params Mat[] cells) =>
        new(1, [1, cells.Length], [.. cells.SelectMany(cell => cell.Named(string.Empty))]);

    public static Mat Struct(string fields, params Mat[][] items) =>
        new(
            2,
            [1, items.Length],
            [
                .. Element(5, Bytes([32])),
                .. Element(
                    1,
                    Encoding.ASCII.GetBytes(
                        string.Concat(fields.Split(' ').Select(field => field.PadRight(32, '\0')))
                    )
                ),
                .. items.SelectMany(item => item.SelectMany(value => value.Named(string.Empty))),
            ]
        );

    public static byte[] File(bool compressed, params (string Name, Mat Value)[] variables) =>
        [
            .. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)),
            0,
            1,
            (byte)'I',
            (byte)'M',
            .. variables
                .Select(variable => variable.Value.Named(variable.Name))
                .SelectMany(bytes => compressed ? Compress(bytes) : bytes),
        ];

    private static byte[] Bytes<T>(T[] values)
        where T : struct => MemoryMarshal.AsBytes(values.AsSpan()).ToArray();

    private static byte[] Element(int type, byte[] data) =>
        [.. Bytes([type, data.Length]), .. data, .. new byte[-data.Length & 7]];

    private static byte[] Compress(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var packing = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            packing.Write(bytes);
        }

        return [.. Bytes([15, (int)packed.Length]), .. packed.ToArray()];
    }

    private byte[] Named(string name) =>
        Element(
            14,
            [
                .. Element(6, Bytes([Class, 0])),
                .. Element(5, Bytes(Shape)),
                .. Element(1, Encoding.ASCII.GetBytes(name)),
                .. Body,
            ]
        );
}
