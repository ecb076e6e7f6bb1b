using System.Security.Cryptography;
using EegSearch.Shared.Input;
using EegSearch.Worker.Cache;
using Microsoft.Extensions.Logging.Abstractions;

namespace EegSearch.Worker.Tests;

public sealed class DatasetCacheTests : IDisposable
{
    private const int Size = 100;

    private readonly ScratchFolder _folder = new();
    private int _downloads;

    [Fact]
    public async Task Open_OverTheLimit_EvictsTheLeastRecentlyUsedAndNoForeignFile()
    {
        var foreign = _folder.Write("subject-1.eeg", new string('x', 10 * Size));
        var cache = Create(2 * Size);

        foreach (byte dataset in new[] { 1, 2, 1, 3 })
        {
            (await OpenAsync(cache, dataset)).Dispose();
        }

        Assert.Equal([HashOf(3), HashOf(1)], cache.Hashes);
        Assert.Equal(3, _downloads);
        Assert.True(File.Exists(foreign));
    }

    [Fact]
    public async Task Open_OverTheLimitWithDatasetsInUse_KeepsThem()
    {
        var cache = Create(Size / 2);

        using var first = await OpenAsync(cache, 1);
        using var second = await OpenAsync(cache, 2);

        Assert.Equal(2 * Size, cache.Bytes);
    }

    [Fact]
    public async Task Open_LeftByAnEarlierWorker_IsUsedIfSoundAndFetchedIfNot()
    {
        File.WriteAllBytes(_folder.PathOf($"{HashOf(1)}.eeg"), BytesOf(1));
        File.WriteAllBytes(_folder.PathOf($"{HashOf(2)}.eeg"), BytesOf(2)[..^1]);
        var cache = Create(10 * Size);

        using var sound = await OpenAsync(cache, 1);
        Assert.Equal(0, _downloads);
        using var cut = await OpenAsync(cache, 2);

        Assert.Equal(BytesOf(2), File.ReadAllBytes(cut.Path));
    }

    [Fact]
    public async Task Open_AnotherWorkerFetchesAtTheSameTime_LeavesItsCopyAlone()
    {
        DatasetCache.Handle? theirs = null;

        using var ours = await OpenAsync(Create(Size), 1, async () =>
            theirs = await OpenAsync(Create(Size), 1)
        );

        Assert.False(theirs!.HasChanged);
        Assert.Equal([ours.Path], Directory.GetFiles(_folder.Root));
    }

    [Fact]
    public async Task Open_KilledDownloadsLieAbout_DeletesTheOldOnes()
    {
        var (old, recent) = (
            _folder.Write($"{HashOf(8)}.a.part", "x"),
            _folder.Write($"{HashOf(9)}.b.part", "x")
        );
        File.SetLastWriteTimeUtc(old, DateTime.UtcNow.AddDays(-1));

        using var dataset = await OpenAsync(Create(Size), 1);

        Assert.Equal((false, true), (File.Exists(old), File.Exists(recent)));
    }

    [Fact]
    public async Task Open_DiskFull_FreesTheCacheAndThenSaysSo()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "Needs /dev/full for the system's own error.");
        var cache = Create(10 * Size);
        (await OpenAsync(cache, 1)).Dispose();

        (await OpenAsync(cache, 2, () => cache.Bytes > 0 ? Overflow() : Task.CompletedTask)).Dispose();
        Assert.Equal([HashOf(2)], cache.Hashes);
        var failure = await Assert.ThrowsAsync<ServiceException>(() => OpenAsync(cache, 3, Overflow));

        Assert.Contains($"{_folder.Root} is full", failure.Message);
        Assert.Empty(Directory.GetFiles(_folder.Root));

        static async Task Overflow()
        {
            await using var full = new FileStream(
                "/dev/full",
                FileMode.Open,
                FileAccess.Write,
                FileShare.ReadWrite,
                0
            );
            full.WriteByte(0);
        }
    }

    public void Dispose() => _folder.Dispose();

    private static byte[] BytesOf(byte dataset) => [.. Enumerable.Repeat(dataset, Size)];

    private static string HashOf(byte dataset) => Convert.ToHexStringLower(SHA256.HashData(BytesOf(dataset)));

    private DatasetCache Create(long maxBytes) =>
        new(
            new CacheFolder(_folder.Root, TimeProvider.System),
            maxBytes,
            TimeProvider.System,
            NullLogger.Instance
        );

    private Task<DatasetCache.Handle> OpenAsync(
        DatasetCache cache,
        byte dataset,
        Func<Task>? meanwhile = null
    ) =>
        cache.OpenAsync(
            HashOf(dataset),
            new BlobSource(
                () => Task.FromResult<long>(Size),
                async file =>
                {
                    _downloads++;
                    await file.WriteAsync(BytesOf(dataset));
                    await (meanwhile?.Invoke() ?? Task.CompletedTask);
                }
            ),
            CancellationToken.None
        );
}
