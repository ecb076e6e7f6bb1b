using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Validation;

/// <summary>Limits on sizes. Each is far above real use, and is checked before memory is allocated.</summary>
internal static class Limits
{
    public const int MaxChannels = 10_000;
    public const int MaxEvents = 2_000_000;
    public const int MaxSegments = 1_000_000;
    public const int MaxFiles = 200_000;

    /// <summary>Cells, fields and variables in one MATLAB file, or tags in one FIF file.</summary>
    public const int MaxElements = 5_000_000;

    public const int MaxNesting = 32;

    /// <summary>A header, a list of names, or one record or buffer of signals.</summary>
    public const int MaxPieceBytes = 256 << 20;

    /// <summary>
    /// Deflate cannot compress by more than 1,032 to one, so a file that claims a higher ratio is invalid.
    /// </summary>
    public const int MaxCompressionRatio = 1100;

    public const long MaxUnpackedBytes = 64L << 30;
    public const long MaxSegmentBytes = 256L << 20;
    public const long MaxDatasetBytes = 256L << 30;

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
