using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using EegSearch.Coordinator.Store.Queries;
using EegSearch.Coordinator.Store.Schema;
using EegSearch.Shared.Input;

namespace EegSearch.Coordinator.Store;

/// <summary>
/// Content-addressed blobs. They are stored in chunks, so that no whole blob is ever in memory.
/// </summary>
internal sealed class BlobStore(Database database)
{
    public const int ChunkBytes = 1 << 20;

    /// <summary>
    /// Long enough for a client to upload all its datasets before it submits the search that names them.
    /// </summary>
    public static TimeSpan Grace { get; } = TimeSpan.FromHours(1);

    /// <summary>
    /// Throws if a worker's report names a blob that is not stored. An empty hash means no blob.
    /// </summary>
    public static async Task RequireAsync(StoreConnection connection, string hash)
    {
        if (hash.Length > 0 && !await connection.ExistsAsync($"SELECT 1 FROM blobs WHERE hash = {hash}"))
        {
            throw new NotFoundException($"There is no blob {hash}. Upload it first.");
        }
    }

    public async Task<BlobRow?> FindAsync(string hash, CancellationToken cancellation)
    {
        var blobs = await database.QueryAsync<BlobRow>(
            $"SELECT hash, upload, size, touched_at FROM blobs WHERE hash = {hash}",
            cancellation
        );
        return blobs.SingleOrDefault();
    }

    /// <summary>Finds a blob and restarts its grace period, so that it is not collected for a while.</summary>
    public async Task<BlobRow?> TouchAsync(string hash, CancellationToken cancellation)
    {
        var touched = await database.ExecuteAsync(
            $"UPDATE blobs SET touched_at = {database.Now} WHERE hash = {hash}",
            cancellation
        );
        return touched > 0 ? await FindAsync(hash, cancellation) : null;
    }

    /// <summary>Stores pieces of any size. The blob becomes visible only once its whole content has matched the hash.</summary>
    public async Task WriteAsync(
        string hash,
        long size,
        IAsyncEnumerable<ReadOnlyMemory<byte>> pieces,
        CancellationToken cancellation
    )
    {
        var upload = Guid.NewGuid().ToString("N");
        using var digest = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var chunks = 0;
        await foreach (var chunk in InChunks(pieces, size))
        {
            digest.AppendData(chunk);
            var position = chunks++;
            await database.ExecuteAsync(
                $"""
                INSERT INTO blob_chunks (upload, position, written_at, data)
                VALUES ({upload}, {position}, {database.Now}, {chunk})
                """,
                cancellation
            );
        }

        if (Convert.ToHexStringLower(digest.GetHashAndReset()) != hash)
        {
            throw new InputException($"The bytes sent do not have the SHA-256 {hash}. Upload them again.");
        }

        // If the upload stalled for longer than the grace period, its first chunks have been collected.
        var stored = await database.ExecuteAsync(
            $"""
            INSERT INTO blobs (hash, upload, size, touched_at)
            SELECT {hash}, {upload}, {size}, {database.Now}
            WHERE (SELECT count(*) FROM blob_chunks WHERE upload = {upload}) = {chunks}
            ON CONFLICT (hash) DO UPDATE SET touched_at = excluded.touched_at
            """,
            cancellation
        );
        if (stored == 0)
        {
            throw new TimeoutException("The upload stalled for too long. Send it again.");
        }
    }

    /// <summary>Stores bytes unless they are here already, and returns their hash.</summary>
    public async Task<string> StoreAsync(byte[] bytes, CancellationToken cancellation)
    {
        var hash = Convert.ToHexStringLower(SHA256.HashData(bytes));
        if (await TouchAsync(hash, cancellation) is null)
        {
            var pieces = bytes.Chunk(ChunkBytes).Select(piece => (ReadOnlyMemory<byte>)piece);
            await WriteAsync(hash, bytes.Length, pieces.ToAsyncEnumerable(), cancellation);
        }

        return hash;
    }

    public async IAsyncEnumerable<byte[]> ReadAsync(
        BlobRow blob,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        for (var position = 0; (long)position * ChunkBytes < blob.Size; position++)
        {
            yield return await ChunkAsync(blob, position, cancellation);
        }
    }

    public async Task<byte[]> ReadRangeAsync(
        BlobRow blob,
        long offset,
        int count,
        CancellationToken cancellation
    )
    {
        var bytes = new byte[count];
        for (var filled = 0; filled < count; )
        {
            var (position, start) = Math.DivRem(offset + filled, ChunkBytes);
            var chunk = await ChunkAsync(blob, (int)position, cancellation);
            var taken = Math.Min(count - filled, chunk.Length - (int)start);
            Array.Copy(chunk, start, bytes, filled, taken);
            filled += taken;
        }

        return bytes;
    }

    /// <summary>
    /// Removes blobs that nothing refers to, and the chunks of abandoned uploads, once they have been
    /// untouched for <paramref name="grace"/>. Returns the number of blobs removed.
    /// </summary>
    public async Task<int> CollectAsync(TimeSpan grace, CancellationToken cancellation)
    {
        Sql cutoff = $"{database.Now} - {(long)grace.TotalMilliseconds}";
        var removed = await database.WriteAsync(
            connection =>
                connection.ColumnAsync<string>(
                    $"""
                    DELETE FROM blobs
                    WHERE touched_at <= {cutoff}
                      AND NOT EXISTS (SELECT 1 FROM search_datasets WHERE search_datasets.hash = blobs.hash)
                      AND NOT EXISTS (SELECT 1 FROM search_modules WHERE search_modules.hash = blobs.hash)
                      AND NOT EXISTS (SELECT 1 FROM trials WHERE checkpoint = blobs.hash)
                      AND NOT EXISTS (SELECT 1 FROM trials WHERE model = blobs.hash)
                    RETURNING upload
                    """
                ),
            cancellation
        );
        var orphans = await database.ColumnAsync<string>(
            $"""
            SELECT upload FROM blob_chunks c WHERE NOT EXISTS (SELECT 1 FROM blobs WHERE blobs.upload = c.upload)
            GROUP BY upload HAVING max(written_at) <= {cutoff}
            """,
            cancellation
        );
        foreach (var upload in removed.Union(orphans))
        {
            await database.ExecuteAsync(
                $"""
                DELETE FROM blob_chunks
                WHERE upload = {upload} AND NOT EXISTS (SELECT 1 FROM blobs WHERE upload = {upload})
                """,
                cancellation
            );
        }

        return removed.Count;
    }

    private static async IAsyncEnumerable<byte[]> InChunks(
        IAsyncEnumerable<ReadOnlyMemory<byte>> pieces,
        long size
    )
    {
        var left = size;
        var chunk = new byte[Math.Min(left, ChunkBytes)];
        var filled = 0;
        await foreach (var piece in pieces)
        {
            if (piece.Length > left)
            {
                throw new InputException($"More than the announced {size:N0} bytes were sent.");
            }

            for (var rest = piece; !rest.IsEmpty; )
            {
                var taken = Math.Min(rest.Length, chunk.Length - filled);
                rest[..taken].CopyTo(chunk.AsMemory(filled));
                rest = rest[taken..];
                filled += taken;
                left -= taken;
                if (filled == chunk.Length)
                {
                    yield return chunk;
                    (chunk, filled) = (new byte[Math.Min(left, ChunkBytes)], 0);
                }
            }
        }

        if (left > 0)
        {
            throw new InputException($"The upload ended {left:N0} bytes short. Send it again.");
        }
    }

    private async Task<byte[]> ChunkAsync(BlobRow blob, int position, CancellationToken cancellation) =>
        await database.ScalarAsync<byte[]>(
            $"SELECT data FROM blob_chunks WHERE upload = {blob.Upload} AND position = {position}",
            cancellation
        ) ?? throw new NotFoundException($"The blob {blob.Hash} was removed while it was being read.");
}
