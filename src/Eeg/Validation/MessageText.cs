namespace EegSearch.Eeg.Validation;

/// <summary>Formats users' names and text for error messages and warnings.</summary>
internal static class MessageText
{
    /// <summary>The first few names in quotes, and how many more there are.</summary>
    public static string List(IEnumerable<string> names, int maxShown = 8)
    {
        var all = names.ToList();
        var shown = string.Join(", ", all.Take(maxShown).Select(Quote));
        return all.Count > maxShown ? $"{shown} and {all.Count - maxShown:N0} more" : shown;
    }

    public static string Quote(string text) => text.Length > 60 ? $"'{text[..60]}...'" : $"'{text}'";
}
