namespace EegSearch.Shared.Input;

/// <summary>Opens a file that the user named. Failing to is bad input, not a failure of ours.</summary>
public static class InputFile
{
    public static FileStream Open(string path)
    {
        if (Directory.Exists(path))
        {
            throw new InputException(path, "This is a folder. Name a file.");
        }

        try
        {
            // A recorder or a spreadsheet may still have the file open.
            return new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete,
                bufferSize: 0
            );
        }
        catch (Exception error)
            when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException(path, "There is no such file.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, $"The file cannot be read: {error.Message}");
        }
    }
}
