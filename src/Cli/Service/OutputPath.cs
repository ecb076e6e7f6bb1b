namespace EegSearch.Cli.Service;

internal static class OutputPath
{
    private const int MaxNameLength = 60;

    /// <summary>
    /// Makes a user's text safe to use in a file's name, where it must not lead to another folder.
    /// </summary>
    public static string SafeName(string text)
    {
        var letters = text.Take(MaxNameLength)
            .Select(letter => char.IsLetterOrDigit(letter) || letter is '.' or '_' ? letter : '-');
        var name = string.Concat(letters).Trim('.', '-');
        return name.Length > 0 ? name : "unnamed";
    }
}
