using EegSearch.Shared.Input;

namespace EegSearch.Eeg;

/// <summary>How large a thing may be. Each is far above real use, and is checked before anything is allocated for it.</summary>
internal static class Limits
{
    public const int Channels = 10_000;
    public const int Events = 2_000_000;
    public const int Segments = 1_000_000;
    public const int Files = 200_000;

    /// <summary>Cells, fields and variables in one MATLAB file, or tags in one FIF file.</summary>
    public const int Elements = 5_000_000;

    public const int Nesting = 32;

    /// <summary>A header, a list of names, or one record or buffer of signals.</summary>
    public const int PieceBytes = 256 << 20;

    /// <summary>Deflate cannot do better than 1,032 to one, so a file that claims to is lying.</summary>
    public const int Expansion = 1100;

    public const long UnpackedBytes = 64L << 30;
    public const long SegmentBytes = 256L << 20;
    public const long DatasetBytes = 256L << 30;

    public static void Check(string path, double amount, long limit, string things)
    {
        if (!(amount >= 0 && amount <= limit))
        {
            throw new InputException(
                path,
                $"The file claims {amount:N0} {things}, and the limit is {limit:N0}. It may be damaged."
            );
        }
    }

    public static string Describe(double bytes) =>
        bytes >= 1L << 30 ? $"{bytes / (1L << 30):N1} GiB" : $"{bytes / (1 << 20):N1} MiB";
}
