using System.Security.Cryptography;
using EegSearch.Client;
using EegSearch.Protos;
using Google.Protobuf;
using Grpc.Core;

namespace EegSearch.Worker.Connection;

/// <summary>
/// Moves blobs in chunks. Every method is safe to call again after an <see cref="RpcException"/>; bytes that
/// do not match their hash give <see cref="StatusCode.DataLoss"/>.
/// </summary>
public sealed class BlobClient(ServerConnection connection)
{
    private const int ChunkBytes = 1 << 20;

    private readonly Blobs.BlobsClient _blobs = new(connection.Invoker);

    /// <summary>Returns false when the coordinator already had the blob.</summary>
    public async Task<bool> UploadFileAsync(string path, string hash, CancellationToken cancellation)
    {
        if (await ExistsAsync(hash, cancellation))
        {
            return false;
        }

        await using var file = File.OpenRead(path);
        await SendAsync(hash, file.Length, ChunksOf(file), cancellation);
        return true;
    }

    /// <summary>Returns the blob's hash.</summary>
    public async Task<string> UploadAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
    {
        var hash = Convert.ToHexStringLower(SHA256.HashData(bytes.Span));
        if (!await ExistsAsync(hash, cancellation))
        {
            await SendAsync(hash, bytes.Length, ChunksOf(bytes), cancellation);
        }

        return hash;
    }

    public async Task<byte[]> DownloadAsync(string hash, CancellationToken cancellation)
    {
        using var bytes = new MemoryStream();
        await DownloadAsync(hash, bytes, cancellation);
        return bytes.ToArray();
    }

    /// <summary>If this method throws, the bytes that it wrote must be discarded.</summary>
    public async Task DownloadAsync(string hash, Stream destination, CancellationToken cancellation)
    {
        using var digest = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        using var call = _blobs.Download(new BlobName { Hash = hash }, cancellationToken: cancellation);
        await foreach (var chunk in call.ResponseStream.ReadAllAsync(cancellation))
        {
            digest.AppendData(chunk.Data.Span);
            await destination.WriteAsync(chunk.Data.Memory, cancellation);
        }

        if (Convert.ToHexStringLower(digest.GetHashAndReset()) != hash)
        {
            throw new RpcException(
                new Status(StatusCode.DataLoss, $"Blob {hash} arrived damaged: its bytes have another hash.")
            );
        }
    }

    /// <summary>Null when the coordinator does not have the blob.</summary>
    public async Task<long?> SizeAsync(string hash, CancellationToken cancellation)
    {
        var options = Deadline.After(TimeSpan.FromMinutes(1), cancellation);
        var info = await _blobs.FindAsync(new BlobName { Hash = hash }, options);
        return info.Exists ? info.Size : null;
    }

    private async Task<bool> ExistsAsync(string hash, CancellationToken cancellation) =>
        await SizeAsync(hash, cancellation) is not null;

    private async Task SendAsync(
        string hash,
        long size,
        IEnumerable<ReadOnlyMemory<byte>> chunks,
        CancellationToken cancellation
    )
    {
        using var call = _blobs.Upload(cancellationToken: cancellation);
        try
        {
            var message = new BlobChunk { Hash = hash, Size = size };
            foreach (var chunk in chunks.DefaultIfEmpty())
            {
                message.Data = UnsafeByteOperations.UnsafeWrap(chunk);
                await call.RequestStream.WriteAsync(message, cancellation);
                message = new BlobChunk();
            }

            await call.RequestStream.CompleteAsync();
        }
        catch (Exception ended) when (ended is RpcException or InvalidOperationException)
        {
            // The server answered before the last chunk, and its answer says why.
        }

        await call.ResponseAsync;
    }

    private static IEnumerable<ReadOnlyMemory<byte>> ChunksOf(ReadOnlyMemory<byte> bytes)
    {
        for (; !bytes.IsEmpty; bytes = bytes[Math.Min(ChunkBytes, bytes.Length)..])
        {
            yield return bytes[..Math.Min(ChunkBytes, bytes.Length)];
        }
    }

    private static IEnumerable<ReadOnlyMemory<byte>> ChunksOf(Stream stream)
    {
        var buffer = new byte[ChunkBytes];
        while (stream.Read(buffer) is > 0 and var count)
        {
            yield return buffer.AsMemory(0, count);
        }
    }
}
