using System.IO.Compression;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;

namespace EegSearch.Eeg.Formats.NumPy;

/// <summary>A zip of NumPy arrays. Stored ones are read in place, and compressed ones are unpacked to scratch space.</summary>
internal static class NpzReader
{
    private const int MaxArrays = 10_000;

    public static Recording Read(ByteSource file, ReadOptions options) =>
        OpenFiles.Use(file, files =>
            new ArrayRecording(file.Path, "npz", ReadArrays(files), options).Read(files)
        );

    private static Dictionary<string, Variable> ReadArrays(OpenFiles files)
    {
        var arrays = new Dictionary<string, Variable>();
        try
        {
            var stream = files.Main.StreamAt(0);
            using var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            Limits.Check(files.Path, zip.Entries.Count, MaxArrays, "arrays");
            var entries = zip
                .Entries.Where(entry => entry.FullName.EndsWith(".npy", StringComparison.Ordinal))
                .ToList();

            // In all, because entries can be made to share their compressed bytes.
            var most = Math.Min(files.Main.Length * Limits.Expansion, Limits.UnpackedBytes);
            Limits.Check(
                files.Path,
                entries.Sum(entry => Math.Abs((double)entry.Length)),
                most,
                "bytes when unpacked"
            );
            foreach (var entry in entries)
            {
                arrays[entry.FullName[..^4]] = ReadEntry(entry, stream, files);
            }
        }
        catch (Exception error)
            when (error
                    is InvalidDataException
                        or NotSupportedException
                        or ArgumentException
                        or EndOfStreamException
            )
        {
            throw files.Main.Damaged("it is not a whole zip archive, as an .npz file must be");
        }

        return arrays;
    }

    private static Variable ReadEntry(ZipArchiveEntry entry, Stream archive, OpenFiles files)
    {
        if (entry.Length < 0)
        {
            throw files.Main.Damaged($"'{entry.FullName}' has a negative length");
        }

        // ZipArchive does not tell where an entry lies, but reading a byte of a stored one leaves the file just after it.
        using (var probe = entry.Open())
        {
            if (
                entry.CompressedLength == entry.Length
                && probe.ReadByte() >= 0
                && archive.Position - 1 is var place
                && place + entry.Length <= files.Main.Length
                && files.Main.Read(place, NpyReader.Magic.Length).AsSpan().SequenceEqual(NpyReader.Magic)
            )
            {
                return NpyReader.ReadArray(files.Main, place, place + entry.Length);
            }
        }

        using var unpacking = entry.Open();
        var start = files.Scratch.Length;
        return NpyReader.ReadArray(
            files.Scratch,
            start,
            start + files.Scratch.Append(unpacking, entry.Length)
        );
    }
}
