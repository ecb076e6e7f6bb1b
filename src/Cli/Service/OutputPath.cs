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
