namespace EegSearch.Eeg.Storage;

/// <summary>A user's file, and the place where its compressed parts are unpacked.</summary>
internal sealed class FileWithScratch(ByteSource file) : IDisposable
{
    public ByteSource File => file;

    public ByteSource Scratch { get; } = ByteSource.Scratch(file.Path);

    /// <summary>Hands both to what <paramref name="read"/> makes, and closes them if it fails.</summary>
    public static T Use<T>(ByteSource file, Func<FileWithScratch, T> read)
    {
        var both = new FileWithScratch(file);
        try
        {
            return read(both);
        }
        catch
        {
            both.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        file.Dispose();
        Scratch.Dispose();
    }
}
