using System.Text.RegularExpressions;

namespace EegSearch.Shared.Datasets;

/// <summary>
/// Channel names match without regard to case, padding dots or an "EEG " prefix. A name that matches none in that way
/// matches the only channel of the same electrode, however a maker spells it.
/// </summary>
public static partial class ChannelNames
{
    /// <summary>Equal for two names of the same channel.</summary>
    public static string Key(string name)
    {
        var key = name.Trim().TrimEnd('.').ToUpperInvariant();
        return key is ['E', 'E', 'G', ' ' or '-' or ':', .. var rest] ? rest.TrimStart() : key;
    }

    /// <summary>The position of a channel, or -1.</summary>
    public static int IndexOf(IReadOnlyList<string> channels, string name)
    {
        if (channels.Select(Key).ToList().IndexOf(Key(name)) is >= 0 and var index)
        {
            return index;
        }

        var electrode = Electrode(name);
        return channels.Index().Where(channel => Electrode(channel.Item) == electrode).ToList() is [var only]
            ? only.Index
            : -1;
    }

    /// <summary>C3 for <c>EEG C3-REF</c>, <c>EEG.C3</c> and <c>RAW_C3</c>, and the present name for T3 to T6.</summary>
    internal static string Electrode(string name) =>
        Spelling().Match(Key(name)).Groups["electrode"].Value switch
        {
            "T3" => "T7",
            "T4" => "T8",
            "T5" => "P7",
            "T6" => "P8",
            var electrode => electrode,
        };

    /// <summary>The reference that a name states, such as LE for linked ears, or nothing.</summary>
    internal static string Reference(string name) => Spelling().Match(Key(name)).Groups["reference"].Value;

    // A pair of two scalp electrodes, such as C3-P3, is another signal than either, so it keeps its whole name.
    [GeneratedRegex(
        "^((EEG|RAW)[._])?(?<electrode>.*?)(?:[-:_ ](?<reference>REF|LE|AR|AVG?|CAR|[AM][12]|A1A2|M1M2))?$",
        RegexOptions.ExplicitCapture | RegexOptions.Singleline
    )]
    private static partial Regex Spelling();
}
