using System.Collections.Concurrent;
using System.Security.Cryptography;
using EegSearch.Shared.Input;
using EegSearch.Worker.Telemetry;
using Microsoft.Extensions.Logging;

namespace EegSearch.Worker.Cache;

/// <summary>Where a blob comes from.</summary>
internal sealed record DatasetSource(Func<Task<long>> SizeAsync, Func<Stream, Task> DownloadAsync);

/// <summary>
/// Datasets on this machine's disk, one copy for all slots. A file is hashed before its first use, and again whenever
/// its time or length has changed.
/// </summary>
internal sealed class DatasetCache(CacheFolder folder, long mostBytes, ILogger log)
{
    private const int MaxAnnounced = 64;

    private readonly ConcurrentDictionary<string, Entry> _entries = [];
    private volatile string[]? _announced;

    /// <summary>Those at hand, for the coordinator to prefer.</summary>
    public IReadOnlyList<string> Hashes =>
        _announced ??= [
            .. _entries
                .Where(entry => entry.Value.Borrowed)
                .Select(entry => entry.Key)
                .Union(Listed().Select(CacheFolder.HashOf))
                .Take(MaxAnnounced),
        ];

    public long Bytes => Listed().Sum(file => file.Length);

    /// <summary>Uses a file that this process has just written, where it lies.</summary>
    public void Borrow(string hash, string path)
    {
        _entries[hash] = new Entry(Path.GetFullPath(path)) { Borrowed = true, Checked = FileStamp.Of(path) };
        _announced = null;
    }

    /// <summary>The dataset stays in the cache until the handle is disposed of.</summary>
    /// <exception cref="ServiceException">The disk is full or unfit.</exception>
    public async Task<Handle> OpenAsync(string hash, DatasetSource source, CancellationToken cancellation)
    {
        var entry = CacheFolder.IsHash(hash)
            ? _entries.GetOrAdd(hash, _ => new Entry(folder.PathOf(hash)))
            : throw new InputException("The trial names no dataset by a valid hash.");
        await entry.Turn.WaitAsync(cancellation);
        Interlocked.Increment(ref entry.Users);
        try
        {
            // Another worker that shares the folder may put its own copy there first, or evict ours.
            while (!await IsSoundAsync(hash, entry, cancellation))
            {
                Discard(hash, entry);
                await FetchAsync(hash, entry, source);
            }

            Touch(entry);
            return new Handle(hash, entry);
        }
        catch (Exception failure)
        {
            Interlocked.Decrement(ref entry.Users);
            if (failure is IOException or UnauthorizedAccessException)
            {
                throw folder.Unusable(failure);
            }

            throw;
        }
        finally
        {
            entry.Turn.Release();
        }
    }

    private static async Task<bool> IsSoundAsync(string hash, Entry entry, CancellationToken cancellation)
    {
        var stamp = FileStamp.Of(entry.Path);
        if (stamp is null || stamp != entry.Checked)
        {
            entry.Checked = await HasHashAsync(entry.Path, hash, cancellation) ? stamp : null;
        }

        return entry.Checked is not null;
    }

    private static async Task<bool> HasHashAsync(string path, string hash, CancellationToken cancellation)
    {
        try
        {
            await using var file = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.Read | FileShare.Delete,
                1 << 20
            );
            return Convert.ToHexStringLower(await SHA256.HashDataAsync(file, cancellation)) == hash;
        }
        catch (Exception unreadable) when (unreadable is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    // Many file systems do not keep access times by themselves.
    private static void Touch(Entry entry)
    {
        try
        {
            File.SetLastAccessTimeUtc(entry.Path, DateTime.UtcNow);
        }
        catch (Exception refused) when (refused is IOException or UnauthorizedAccessException)
        {
            // Another user's file: it is only evicted sooner.
        }
    }

    private List<FileInfo> Listed()
    {
        try
        {
            return [.. folder.Datasets()];
        }
        catch (Exception unreadable) when (unreadable is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    private void Discard(string hash, Entry entry)
    {
        if (entry.Borrowed)
        {
            (entry.Borrowed, entry.Path) = (false, folder.PathOf(hash));
        }
        else if (File.Exists(entry.Path))
        {
            log.DatasetDamaged(hash);
            File.Delete(entry.Path);
        }
    }

    private async Task FetchAsync(string hash, Entry entry, DatasetSource source)
    {
        var size = await source.SizeAsync();
        try
        {
            folder.Trim(mostBytes - size, InUse);
            await DownloadAsync(hash, entry, source);
        }
        catch (IOException failure) when (CacheFolder.IsFull(failure))
        {
            folder.Trim(0, InUse);
            await DownloadAsync(hash, entry, source);
        }
        finally
        {
            _announced = null;
        }

        log.DatasetFetched(hash, size);
    }

    private async Task DownloadAsync(string hash, Entry entry, DatasetSource source)
    {
        var file = folder.CreatePartial(hash);
        try
        {
            await using (file)
            {
                await source.DownloadAsync(file);
            }

            var stamp = FileStamp.Of(file.Name);
            File.Move(file.Name, entry.Path, overwrite: false);
            entry.Checked = stamp;
        }
        catch (IOException) when (File.Exists(entry.Path))
        {
            // Another worker was quicker, and may be training on its copy.
        }
        finally
        {
            File.Delete(file.Name);
        }
    }

    private bool InUse(string hash) =>
        _entries.TryGetValue(hash, out var entry) && Volatile.Read(ref entry.Users) > 0;

    internal sealed record FileStamp(DateTime Written, long Length)
    {
        public static FileStamp? Of(string path) =>
            new FileInfo(path) is { Exists: true } file
                ? new FileStamp(file.LastWriteTimeUtc, file.Length)
                : null;
    }

    internal sealed class Entry(string path)
    {
        internal int Users;

        public SemaphoreSlim Turn { get; } = new(1);

        public string Path { get; set; } = path;

        public bool Borrowed { get; set; }

        /// <summary>How the file looked when its hash was last found right.</summary>
        public FileStamp? Checked { get; set; }
    }

    /// <summary>One trial's hold on a dataset.</summary>
    internal sealed class Handle(string hash, Entry entry) : IDisposable
    {
        private readonly FileStamp _stamp = entry.Checked!;

        public string Path { get; } = entry.Path;

        public long Stamp => _stamp.Written.Ticks;

        /// <summary>It was written to while in use. A file that was only deleted stays whole where it is mapped.</summary>
        public bool HasChanged => FileStamp.Of(Path) is { } now && now != _stamp;

        /// <summary>
        /// Reads the whole file, since a failing disk changes no time stamp. A damaged one is fetched on its next use.
        /// </summary>
        public async Task<bool> IsDamagedAsync(CancellationToken cancellation)
        {
            if (await HasHashAsync(Path, hash, cancellation))
            {
                return false;
            }

            await entry.Turn.WaitAsync(cancellation);
            entry.Checked = null;
            entry.Turn.Release();
            return true;
        }

        public void Dispose() => Interlocked.Decrement(ref entry.Users);
    }
}
