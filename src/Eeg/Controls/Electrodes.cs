using EegSearch.Shared.Datasets;

namespace EegSearch.Eeg.Controls;

/// <summary>The electrodes of the 10-10 system that lie nearest the eyes and the muscles.</summary>
internal static class Electrodes
{
    private static readonly string[] _forehead = "FP1 FP2 AF7 AF8 F7 F8 AF9 AF10 F9 F10 FPZ".Split(' ');

    private static readonly string[] _rim =
    [
        .. "T7 T8 T9 T10 FT7 FT8 FT9 FT10 TP7 TP8 TP9 TP10 P7 P8 P9 P10 O1 O2 O9 O10 IZ".Split(' '),
        .. _forehead,
    ];

    /// <summary>Positions among the channels, those that show the eyes best first.</summary>
    public static int[] Forehead(IReadOnlyList<string> channels) => Find(channels, _forehead);

    public static int[] Rim(IReadOnlyList<string> channels) => Find(channels, _rim);

    // A name such as "Fp1-F7" or "EEG FP1-REF" counts as its first electrode.
    private static int[] Find(IReadOnlyList<string> channels, string[] wanted) =>
        [
            .. channels
                .Select(
                    (name, position) =>
                        (
                            position,
                            Rank: Array.IndexOf(wanted, ChannelNames.Electrode(name).Split('-', ' ', ':')[0])
                        )
                )
                .Where(channel => channel.Rank >= 0)
                .OrderBy(channel => channel.Rank)
                .Select(channel => channel.position),
        ];
}
