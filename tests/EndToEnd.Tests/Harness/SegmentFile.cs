using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace EegSearch.EndToEnd.Tests.Harness;

/// <summary>Segments as a user brings them from MNE: an .npz with X, y, subject and rate.</summary>
internal sealed record SegmentFile(
    int Channels,
    int Samples,
    double Rate,
    float[] Signals,
    int[] Labels,
    int[] Subjects
)
{
    public Span<float> Segment(int index) => Signals.AsSpan(index * Channels * Samples, Channels * Samples);

    public void Save(string path)
    {
        File.Delete(path);
        using var archive = ZipFile.Open(path, ZipArchiveMode.Create);
        Add(archive, "X", "<f4", $"{Labels.Length}, {Channels}, {Samples}", Signals);
        Add(archive, "y", "<i4", $"{Labels.Length},", Labels);
        Add(archive, "subject", "<i4", $"{Subjects.Length},", Subjects);
        Add(archive, "rate", "<f8", string.Empty, new[] { Rate });
    }

    private static void Add<T>(ZipArchive archive, string name, string type, string shape, T[] values)
        where T : struct
    {
        const byte HeaderLength = 118;
        using var entry = archive.CreateEntry($"{name}.npy", CompressionLevel.NoCompression).Open();
        entry.Write([0x93, .. "NUMPY"u8, 1, 0, HeaderLength, 0]);
        entry.Write(
            Encoding.ASCII.GetBytes(
                $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({shape}), }}".PadRight(
                    HeaderLength - 1
                ) + "\n"
            )
        );
        entry.Write(MemoryMarshal.AsBytes(values.AsSpan()));
    }
}
