using System;
using System.IO;
using System.Text;
using Microsoft.Build.Framework;
using Microsoft.Build.Utilities;

/// <summary>Writes a copy of a 64-bit little-endian ELF library in which one needed symbol version is optional.</summary>
public sealed class WeakenGlibcxx : Task
{
    private const uint VersionNeedsSection = 0x6FFFFFFE;
    private const byte WeakFlag = 2;

    [Required]
    public string Source { get; set; }

    [Required]
    public string Destination { get; set; }

    [Required]
    public string Version { get; set; }

    public override bool Execute()
    {
        var elf = File.ReadAllBytes(Source);
        if (Encoding.ASCII.GetString(elf, 0, 6) != "\u007FELF\u0002\u0001")
        {
            Log.LogError("{0} is not a 64-bit little-endian ELF file.", Source);
            return false;
        }

        var sections = (int)BitConverter.ToInt64(elf, 0x28);
        int sectionSize = BitConverter.ToUInt16(elf, 0x3A);
        for (var index = 0; index < BitConverter.ToUInt16(elf, 0x3C); index++)
        {
            var section = sections + (index * sectionSize);
            if (BitConverter.ToUInt32(elf, section + 4) == VersionNeedsSection)
            {
                var names = sections + (BitConverter.ToInt32(elf, section + 0x28) * sectionSize);
                Weaken(
                    elf,
                    ContentOf(elf, section),
                    BitConverter.ToInt32(elf, section + 0x2C),
                    ContentOf(elf, names)
                );
            }
        }

        // A new file, never a write in place: the old one may be a hard link.
        Directory.CreateDirectory(Path.GetDirectoryName(Destination));
        File.Delete(Destination);
        File.WriteAllBytes(Destination, elf);
        return true;
    }

    private static int ContentOf(byte[] elf, int section) => (int)BitConverter.ToInt64(elf, section + 0x18);

    // Walks the Elf64_Verneed entry of each library, and the Elf64_Vernaux entry of each of its versions.
    private void Weaken(byte[] elf, int library, int libraries, int names)
    {
        for (; libraries > 0; libraries--, library += BitConverter.ToInt32(elf, library + 12))
        {
            var version = library + BitConverter.ToInt32(elf, library + 8);
            for (int left = BitConverter.ToUInt16(elf, library + 2); left > 0; left--)
            {
                var name = names + BitConverter.ToInt32(elf, version + 8);
                if (Encoding.ASCII.GetString(elf, name, Array.IndexOf(elf, (byte)0, name) - name) == Version)
                {
                    elf[version + 4] |= WeakFlag;
                }

                version += BitConverter.ToInt32(elf, version + 12);
            }
        }
    }
}
