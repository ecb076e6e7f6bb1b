namespace EegSearch.Shared.Input;

/// <summary>
/// A file that the user asked for. Bytes go to a draft, which takes the file's place only on <see cref="Commit"/>,
/// so a failed write leaves what was there before.
/// </summary>
internal sealed class OutputFile : CheckedFileStream
{
    private readonly string _path;

    // Null if the draft is to be copied into the path.
    private readonly string? _replaced;

    private OutputFile(string path, string? replaced, string draft)
        : base(draft, FileMode.CreateNew, shownAs: path) => (_path, _replaced) = (path, replaced);

    /// <summary>Starts a draft, and makes the file's folder.</summary>
    /// <param name="path">Where the file goes.</param>
    /// <param name="followsLink">Whether a link at that path is written through, or replaced.</param>
    public static OutputFile Create(string path, bool followsLink = true)
    {
        if (path.Length == 0 || Directory.Exists(path))
        {
            throw new InputException(path, "This is not a file's name. Give the path of the file to write.");
        }

        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            var named = new FileInfo(path);
            var target =
                named.LinkTarget is null || !followsLink
                    ? named
                    : (FileInfo)named.ResolveLinkTarget(returnFinalTarget: true)!;

            // .NET does not tell a pipe or a device from an empty file, so all three are written into.
            var replaced =
                named.Exists && target is not { Exists: true, Length: > 0 } ? null : target.FullName;
            var folder = Path.GetDirectoryName(replaced) ?? Path.GetTempPath();
            return new OutputFile(
                path,
                replaced,
                Path.Combine(folder, $".eegsearch-{Guid.NewGuid():N}.partial")
            );
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw Failure(path, fault);
        }
    }

    /// <summary>Drafts a file of a folder that we lay out. A link there may lead into a store of versions, so it is replaced.</summary>
    public static OutputFile Create(string path, ReadOnlySpan<byte> content)
    {
        var file = Create(path, followsLink: false);
        try
        {
            file.Write(content);
            return file;
        }
        catch (IOException)
        {
            file.Dispose();
            throw;
        }
    }

    public void Commit() =>
        Attempt(() =>
        {
            if (_replaced is null)
            {
                using var destination = new FileStream(
                    _path,
                    FileMode.OpenOrCreate,
                    FileAccess.Write,
                    FileShare.ReadWrite
                );
                Position = 0;
                CopyTo(destination);
            }
            else
            {
                base.Dispose(disposing: true);
                File.Move(Name, _replaced, overwrite: true);
            }
        });

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);
        if (disposing)
        {
            File.Delete(Name);
        }
    }
}
