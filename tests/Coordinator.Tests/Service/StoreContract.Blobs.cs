using EegSearch.Coordinator.Store;
using EegSearch.Protos;
using Grpc.Core;
using static EegSearch.Coordinator.Tests.Service.TestService;

namespace EegSearch.Coordinator.Tests.Service;

public abstract partial class StoreContract
{
    [Theory]
    [InlineData(0)]
    [InlineData(BlobStore.ChunkBytes)]
    [InlineData((2 * BlobStore.ChunkBytes) + 7)]
    public async Task Download_OfWhatTwoUploadedAtOnce_GivesTheSameBytes(int size)
    {
        var bytes = new byte[size];
        new Random(size).NextBytes(bytes);

        var hashes = await Task.WhenAll(
            Service.UploadAsync(bytes),
            Service.UploadAsync(bytes, pieceBytes: 1_500_000)
        );

        using var download = Service.Blobs.Download(new BlobName { Hash = hashes[0] });
        var chunks = await download.ResponseStream.ReadAllAsync().ToListAsync();
        Assert.Equal(size, chunks[0].Size);
        Assert.True(bytes.AsSpan().SequenceEqual([.. chunks.SelectMany(chunk => chunk.Data)]));
    }

    [Theory]
    [InlineData(3, "SHA-256")]
    [InlineData(2, "More than")]
    [InlineData(4, "short")]
    public async Task Upload_ThatDoesNotMatchItsHashOrSize_StoresNoBlob(int size, string problem)
    {
        var hash = new string('a', 64);

        var message = await RefusedAsync(StatusCode.InvalidArgument, () =>
            Service.UploadAsync([1, 2, 3], hash, size)
        );

        Assert.Contains(problem, message, StringComparison.Ordinal);
        Assert.False((await Service.Blobs.FindAsync(new BlobName { Hash = hash })).Exists);
        await Service.Get<BlobStore>().CollectAsync(TimeSpan.Zero, default);
        Assert.Equal(0, await Service.CountAsync($"SELECT count(*) FROM blob_chunks"));
    }

    [Fact]
    public async Task Collect_AfterItsGrace_RemovesOnlyWhatNothingNames()
    {
        var search = await Service.SubmitAsync();
        var lease = await Service.ClaimAsync();
        var (superseded, latest) = (await Service.UploadAsync([1]), await Service.UploadAsync([2]));
        await Service.Workers.SaveCheckpointAsync(
            new SaveCheckpointRequest
            {
                Attempt = lease.Attempt,
                Blob = superseded,
                Epoch = 1,
            }
        );
        await Service.Workers.SaveCheckpointAsync(
            new SaveCheckpointRequest
            {
                Attempt = lease.Attempt,
                Blob = latest,
                Epoch = 2,
            }
        );
        var blobs = Service.Get<BlobStore>();
        var notYetNamed = await Service.UploadAsync([3]);

        Assert.Equal(1, await blobs.CollectAsync(TimeSpan.FromHours(1), default));
        Assert.Null(await blobs.FindAsync(superseded, default));
        Assert.Equal(1, await blobs.CollectAsync(TimeSpan.Zero, default));
        Assert.Null(await blobs.FindAsync(notYetNamed, default));
        Assert.Equal(2, await Service.CountAsync($"SELECT count(*) FROM blob_chunks"));

        await Service.Searches.DeleteAsync(Name(search));

        Assert.Equal(2, await blobs.CollectAsync(TimeSpan.Zero, default));
        Assert.Equal(
            0,
            await Service.CountAsync(
                $"""
                SELECT (SELECT count(*) FROM blob_chunks) + (SELECT count(*) FROM trials) + (SELECT count(*) FROM attempts)
                     + (SELECT count(*) FROM folds) + (SELECT count(*) FROM unit_trials)
                """
            )
        );
        Assert.False(await Service.CompleteAsync(lease));
    }

    [Fact]
    public async Task Submit_WithABlobThatIsNoDataset_IsRefused()
    {
        var message = await RefusedAsync(StatusCode.InvalidArgument, () =>
            Service.SubmitAsync(dataset: new byte[500])
        );

        Assert.Contains("not an EegSearch dataset", message, StringComparison.Ordinal);
    }
}
