using System.IO.Compression;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;

namespace EegSearch.Eeg.Formats.NumPy;

/// <summary>
/// A zip of NumPy arrays. Uncompressed arrays are read in place, and compressed arrays are unpacked to
/// scratch space.
/// </summary>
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

            // The limit applies to the total, because a crafted archive's entries can share their compressed
            // bytes.
            var maxBytes = Math.Min(files.Main.Length * Limits.MaxCompressionRatio, Limits.MaxUnpackedBytes);
            Limits.Check(
                files.Path,
                entries.Sum(entry => Math.Abs((double)entry.Length)),
                maxBytes,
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

        // ZipArchive does not expose an entry's offset, but reading the first byte of an uncompressed entry
        // leaves the stream just after that byte.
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
