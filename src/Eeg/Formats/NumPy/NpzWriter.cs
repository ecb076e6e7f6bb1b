using System.Buffers.Binary;
using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.NumPy;

/// <summary>
/// Writes arrays that NumPy loads without unpickling. The file gets its final name only once it is complete.
/// </summary>
internal sealed class NpzWriter : IDisposable
{
    private const int Alignment = 64;

    private readonly OutputFile _file;
    private readonly ZipArchive _zip;

    public NpzWriter(string path)
    {
        _file = Directory.Exists(path)
            ? throw new InputException(path, "This is a folder. Name the .npz file to write.")
            : OutputFile.Create(path);
        _zip = new ZipArchive(_file, ZipArchiveMode.Create, leaveOpen: true);
    }

    /// <summary>Starts an array. The caller writes its numbers, in C order, and closes the stream.</summary>
    public Stream Begin(string name, string type, params long[] shape)
    {
        var entry = _zip.CreateEntry(name + ".npy", CompressionLevel.NoCompression);

        // The time stamp is fixed, so that equal data give equal files.
        entry.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
        var stream = entry.Open();
        var header =
            $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({string.Concat(shape.Select(size => $"{size},"))}), }}";
        header = header.PadRight(((header.Length + 11 + Alignment - 1) / Alignment * Alignment) - 11) + "\n";
        Span<byte> lead = [.. NpyReader.Magic, 1, 0, 0, 0];
        BinaryPrimitives.WriteUInt16LittleEndian(lead[8..], (ushort)header.Length);
        stream.Write(lead);
        stream.Write(Encoding.ASCII.GetBytes(header));
        return stream;
    }

    public void Add(string name, double value)
    {
        using var stream = Begin(name, "<f8");
        stream.Write(MemoryMarshal.AsBytes([value]));
    }

    public void Add(string name, long[] values)
    {
        using var stream = Begin(name, "<i8", values.Length);
        stream.Write(MemoryMarshal.AsBytes(values.AsSpan()));
    }

    public void Add(string name, IReadOnlyList<string> texts)
    {
        var width = Math.Max(4, texts.Select(Encoding.UTF32.GetByteCount).DefaultIfEmpty().Max());
        using var stream = Begin(name, $"<U{width / 4}", texts.Count);
        var cell = new byte[width];
        foreach (var text in texts)
        {
            Array.Clear(cell, Encoding.UTF32.GetBytes(text, cell), width - Encoding.UTF32.GetByteCount(text));
            stream.Write(cell);
        }
    }

    /// <summary>Writes the names as integers if all of them are integers, and otherwise as text.</summary>
    public void AddNames(string name, IReadOnlyList<string> names)
    {
        if (names.All(text => long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out _)))
        {
            Add(name, names.Select(text => long.Parse(text, CultureInfo.InvariantCulture)).ToArray());
        }
        else
        {
            Add(name, names);
        }
    }

    public void Finish()
    {
        _zip.Dispose();
        _file.Commit();
    }

    public void Dispose()
    {
        try
        {
            _zip.Dispose();
        }
        finally
        {
            _file.Dispose();
        }
    }
}
