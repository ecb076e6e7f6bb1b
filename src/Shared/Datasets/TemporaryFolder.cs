using EegSearch.Shared.Input;

namespace EegSearch.Shared.Datasets;

/// <summary>
/// A private temporary folder for datasets. They are large, and are recordings of people, so making one also deletes
/// those that killed processes left behind. A folder is in use for as long as its lock file is held.
/// </summary>
public sealed class TemporaryFolder : IDisposable
{
    private const string LockName = "in-use.lock";

    // Machines that share a temporary folder may not see each other's locks.
    private static readonly string _prefix = $"eegsearch-{Environment.MachineName}-";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory(_prefix);
    private readonly FileStream _lock;

    public TemporaryFolder()
    {
        // The byte tells others that the lock has been taken, which is a moment after the file appears.
        _lock = new CheckedFileStream(PathOf(LockName), FileMode.CreateNew);
        _lock.Write([1]);

        // Where locks do not work, this folder seems abandoned too, and then nothing can be told about the others.
        if (!IsAbandoned(_folder))
        {
            _folder
                .Parent!.EnumerateDirectories($"{_prefix}*")
                .Where(IsAbandoned)
                .ToList()
                .ForEach(TryDelete);
        }
    }

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    public void Dispose()
    {
        _lock.Dispose();
        TryDelete(_folder);
    }

    private static bool IsAbandoned(DirectoryInfo folder)
    {
        try
        {
            if (
                new FileInfo(Path.Combine(folder.FullName, LockName))
                is not { Exists: true, Length: > 0 } file
            )
            {
                return false;
            }

            file.Open(FileMode.Open, FileAccess.Write, FileShare.None).Dispose();
            return true;
        }
        catch (Exception held) when (held is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static void TryDelete(DirectoryInfo folder)
    {
        try
        {
            folder.Delete(recursive: true);
        }
        catch (Exception kept) when (kept is IOException or UnauthorizedAccessException)
        {
            // Another process got there first, or Windows still has a dataset mapped.
        }
    }
}
