namespace EegSearch.Shared.Datasets;

/// <summary>Channel names match without regard to case, padding dots or an "EEG " prefix.</summary>
public static class ChannelNames
{
    /// <summary>Equal for two names of the same channel.</summary>
    public static string Key(string name)
    {
        var key = name.Trim().TrimEnd('.').ToUpperInvariant();
        return key is ['E', 'E', 'G', ' ' or '-' or ':', .. var rest] ? rest.TrimStart() : key;
    }

    /// <summary>The position of a channel, or -1.</summary>
    public static int IndexOf(IReadOnlyList<string> channels, string name) =>
        channels.Select(Key).ToList().IndexOf(Key(name));
}
