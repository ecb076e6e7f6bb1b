using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace EegSearch.Eeg.Tests.Writers;

/// <summary>Writes NumPy's formats to their specification.</summary>
internal static class Npy
{
    public static byte[] Raw(string type, int[] shape, IEnumerable<byte> data, bool fortran = false)
    {
        var sizes = string.Concat(shape.Select(size => $"{size}, "));
        var header = $"{{'descr': '{type}', 'fortran_order': {fortran}, 'shape': ({sizes}), }}\n";
        return
        [
            0x93,
            .. "NUMPY"u8,
            1,
            0,
            .. BitConverter.GetBytes((ushort)header.Length),
            .. Encoding.ASCII.GetBytes(header),
            .. data,
        ];
    }

    /// <summary>The function is given each number's position in stored order.</summary>
    public static byte[] Numbers(
        int[] shape,
        Func<int, double> value,
        string type = "<f8",
        bool fortran = false
    )
    {
        var size = int.Parse(type[2..], CultureInfo.InvariantCulture);
        var numbers = Enumerable
            .Range(0, shape.Aggregate(1, (left, right) => left * right))
            .Select(value)
            .Select(number =>
                type[1..] switch
                {
                    "f8" => BitConverter.GetBytes(number),
                    "f4" => BitConverter.GetBytes((float)number),
                    "f2" => BitConverter.GetBytes((Half)number),
                    _ => BitConverter.GetBytes((long)number)[..size],
                }
            );
        return Raw(
            type,
            shape,
            numbers.SelectMany(bytes => type[0] == '>' ? Enumerable.Reverse(bytes) : bytes),
            fortran
        );
    }

    public static byte[] List(params double[] values) => Numbers([values.Length], at => values[at]);

    public static byte[] Texts(params string[] texts) =>
        Raw("<U8", [texts.Length], texts.SelectMany(text => Encoding.UTF32.GetBytes(text.PadRight(8, '\0'))));

    public static byte[] Zip(bool compressed, params (string Name, byte[] Array)[] arrays)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, array) in arrays)
            {
                var entry = zip.CreateEntry(
                    name + ".npy",
                    compressed ? CompressionLevel.Fastest : CompressionLevel.NoCompression
                );
                entry.LastWriteTime = new DateTimeOffset(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using var stream = entry.Open();
                stream.Write(array);
            }
        }

        return bytes.ToArray();
    }
}
