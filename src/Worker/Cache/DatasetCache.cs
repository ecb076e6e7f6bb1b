using System.Collections.Concurrent;
using System.Security.Cryptography;
using EegSearch.Shared.Input;
using EegSearch.Worker.Telemetry;
using Microsoft.Extensions.Logging;

namespace EegSearch.Worker.Cache;

/// <summary>How to get a blob's size and its bytes.</summary>
internal sealed record BlobSource(Func<Task<long>> SizeAsync, Func<Stream, Task> DownloadAsync);

/// <summary>
/// Datasets on this machine's disk, one copy for all slots. A file is hashed before its first use, and again
/// whenever its time or length has changed.
/// </summary>
internal sealed class DatasetCache(CacheFolder folder, long maxBytes, TimeProvider time, ILogger log)
{
    private const int MaxAdvertisedDatasets = 64;

    private readonly ConcurrentDictionary<string, Entry> _entries = [];
    private volatile string[]? _advertised;

    /// <summary>
    /// The datasets on this machine. The coordinator prefers to hand out trials that use them.
    /// </summary>
    public IReadOnlyList<string> Hashes =>
        _advertised ??= [
            .. _entries
                .Where(entry => entry.Value.IsExternal)
                .Select(entry => entry.Key)
                .Union(Listed().Select(CacheFolder.HashOf))
                .Take(MaxAdvertisedDatasets),
        ];

    public long Bytes => Listed().Sum(file => file.Length);

    /// <summary>
    /// Uses a file that this process has just written, without copying the file into the cache.
    /// </summary>
    public void AddExternalFile(string hash, string path)
    {
        _entries[hash] = new Entry(Path.GetFullPath(path))
        {
            IsExternal = true,
            Checked = FileStamp.Of(path),
        };
        _advertised = null;
    }

    /// <summary>The dataset stays in the cache until the handle is disposed of.</summary>
    /// <exception cref="ServiceException">The disk is full, or the folder cannot be used.</exception>
    public async Task<Handle> OpenAsync(string hash, BlobSource source, CancellationToken cancellation)
    {
        var entry = CacheFolder.IsHash(hash)
            ? _entries.GetOrAdd(hash, _ => new Entry(folder.PathOf(hash)))
            : throw new InputException("The trial names no dataset by a valid hash.");
        await entry.Lock.WaitAsync(cancellation);
        Interlocked.Increment(ref entry.Users);
        try
        {
            // This is a loop because another worker that shares the folder may store its own copy first, or
            // evict the copy that was just fetched.
            while (!await IsIntactAsync(hash, entry, cancellation))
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
            entry.Lock.Release();
        }
    }

    private static async Task<bool> IsIntactAsync(string hash, Entry entry, CancellationToken cancellation)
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
    private void Touch(Entry entry)
    {
        try
        {
            File.SetLastAccessTimeUtc(entry.Path, time.GetUtcNow().UtcDateTime);
        }
        catch (Exception refused) when (refused is IOException or UnauthorizedAccessException)
        {
            // The file belongs to another user. Without a new access time it is only evicted sooner.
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
        if (entry.IsExternal)
        {
            (entry.IsExternal, entry.Path) = (false, folder.PathOf(hash));
        }
        else if (File.Exists(entry.Path))
        {
            log.DatasetDamaged(hash);
            File.Delete(entry.Path);
        }
    }

    private async Task FetchAsync(string hash, Entry entry, BlobSource source)
    {
        var size = await source.SizeAsync();
        try
        {
            folder.Trim(maxBytes - size, InUse);
            await DownloadAsync(hash, entry, source);
        }
        catch (IOException failure) when (CacheFolder.IsFull(failure))
        {
            folder.Trim(0, InUse);
            await DownloadAsync(hash, entry, source);
        }
        finally
        {
            _advertised = null;
        }

        log.DatasetFetched(hash, size);
    }

    private async Task DownloadAsync(string hash, Entry entry, BlobSource source)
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

        public SemaphoreSlim Lock { get; } = new(1);

        public string Path { get; set; } = path;

        public bool IsExternal { get; set; }

        /// <summary>The file's time and length when its hash was last verified.</summary>
        public FileStamp? Checked { get; set; }
    }

    /// <summary>Keeps a dataset from being evicted while a trial uses it.</summary>
    internal sealed class Handle(string hash, Entry entry) : IDisposable
    {
        private readonly FileStamp _stamp = entry.Checked!;

        public string Path { get; } = entry.Path;

        public long Stamp => _stamp.Written.Ticks;

        /// <summary>
        /// Whether the file was written to while in use. Deletion does not count, because a mapped file stays
        /// readable.
        /// </summary>
        public bool HasChanged => FileStamp.Of(Path) is { } now && now != _stamp;

        /// <summary>
        /// Hashes the whole file, because a failing disk changes no time stamp. A damaged file is fetched
        /// again on its next use.
        /// </summary>
        public async Task<bool> IsDamagedAsync(CancellationToken cancellation)
        {
            if (await HasHashAsync(Path, hash, cancellation))
            {
                return false;
            }

            await entry.Lock.WaitAsync(cancellation);
            entry.Checked = null;
            entry.Lock.Release();
            return true;
        }

        public void Dispose() => Interlocked.Decrement(ref entry.Users);
    }
}
