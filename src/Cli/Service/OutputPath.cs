using EegSearch.Shared.Input;

namespace EegSearch.Cli.Service;

internal static class OutputPath
{
    private const int MaxNameLength = 60;

    /// <summary>Makes the folder that a file is to be written in.</summary>
    public static string Prepare(string path)
    {
        if (path.Length == 0 || Directory.Exists(path))
        {
            throw new InputException(path, "This is not a file's name. Give the path of the file to write.");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        return path;
    }

    /// <summary>A user's text as part of a file's name, which can then name no other folder.</summary>
    public static string SafeName(string text) =>
        string.Concat(
                text.Take(MaxNameLength)
                    .Select(letter => char.IsLetterOrDigit(letter) || letter is '.' or '_' ? letter : '-')
            )
            .Trim('.', '-')
            is { Length: > 0 } name
            ? name
            : "unnamed";
}
