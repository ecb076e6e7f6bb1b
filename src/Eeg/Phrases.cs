namespace EegSearch.Eeg;

/// <summary>Pieces of messages.</summary>
internal static class Phrases
{
    /// <summary>The first few names in quotes, and how many more there are.</summary>
    public static string List(IEnumerable<string> names, int most = 8)
    {
        var all = names.ToList();
        var shown = string.Join(", ", all.Take(most).Select(Quote));
        return all.Count > most ? $"{shown} and {all.Count - most:N0} more" : shown;
    }

    public static string Quote(string text) => text.Length > 60 ? $"'{text[..60]}...'" : $"'{text}'";
}
