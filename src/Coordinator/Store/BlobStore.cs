using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using EegSearch.Shared.Input;

namespace EegSearch.Coordinator.Store;

internal sealed record StoredBlob(string Hash, string Upload, long Size);

/// <summary>Content-addressed blobs, in chunks so that neither we nor the database ever hold a whole one.</summary>
internal sealed class BlobStore(Database database)
{
    public const int ChunkBytes = 1 << 20;

    /// <summary>Refuses a report that names a blob which is not there. An empty hash names none.</summary>
    public static async Task RequireAsync(StoreContext context, string hash)
    {
        if (hash.Length > 0 && !await context.AnyAsync($"SELECT 1 FROM blobs WHERE hash = {hash}"))
        {
            throw new NotFoundException($"There is no blob {hash}. Upload it first.");
        }
    }

    public Task<StoredBlob?> FindAsync(string hash) =>
        database.ReadAsync(context =>
            context.FirstAsync($"SELECT upload, size FROM blobs WHERE hash = {hash}", row => new StoredBlob(
                hash,
                row.GetString(0),
                row.GetInt64(1)
            ))
        );

    /// <summary>Finds a blob and keeps it from collection for a while.</summary>
    public async Task<StoredBlob?> HoldAsync(string hash) =>
        await database.ExecuteAsync(context =>
            $"UPDATE blobs SET touched_at = {context.Now} WHERE hash = {hash}"
        ) > 0
            ? await FindAsync(hash)
            : null;

    /// <summary>Stores pieces of any size. The blob can be seen only once all of them have matched the hash.</summary>
    public async Task WriteAsync(string hash, long size, IAsyncEnumerable<ReadOnlyMemory<byte>> pieces)
    {
        var upload = Guid.NewGuid().ToString("N");
        using var digest = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var chunks = 0;
        await foreach (var chunk in InChunks(pieces, size))
        {
            digest.AppendData(chunk);
            var position = chunks++;
            await database.ExecuteAsync(context =>
                $"""
                    INSERT INTO blob_chunks (upload, position, written_at, data)
                    VALUES ({upload}, {position}, {context.Now}, {chunk})
                    """
            );
        }

        if (Convert.ToHexStringLower(digest.GetHashAndReset()) != hash)
        {
            throw new InputException($"The bytes sent do not have the SHA-256 {hash}. Upload them again.");
        }

        // An upload that stalled for longer than the collector waits has lost its first chunks.
        var stored = await database.ExecuteAsync(context =>
            $"""
                INSERT INTO blobs (hash, upload, size, touched_at)
                SELECT {hash}, {upload}, {size}, {context.Now}
                WHERE (SELECT count(*) FROM blob_chunks WHERE upload = {upload}) = {chunks}
                ON CONFLICT (hash) DO UPDATE SET touched_at = excluded.touched_at
                """
        );
        if (stored == 0)
        {
            throw new TimeoutException("The upload stalled for too long. Send it again.");
        }
    }

    public async IAsyncEnumerable<byte[]> ReadAsync(
        StoredBlob blob,
        [EnumeratorCancellation] CancellationToken cancellation = default
    )
    {
        for (var position = 0; (long)position * ChunkBytes < blob.Size; position++)
        {
            cancellation.ThrowIfCancellationRequested();
            yield return await ChunkAsync(blob, position);
        }
    }

    public async Task<byte[]> ReadRangeAsync(StoredBlob blob, long offset, int count)
    {
        var bytes = new byte[count];
        for (var filled = 0; filled < count; )
        {
            var (position, start) = Math.DivRem(offset + filled, ChunkBytes);
            var chunk = await ChunkAsync(blob, (int)position);
            var taken = Math.Min(count - filled, chunk.Length - (int)start);
            Array.Copy(chunk, start, bytes, filled, taken);
            filled += taken;
        }

        return bytes;
    }

    /// <summary>
    /// Removes blobs that nothing names, and the chunks of uploads that came to nothing, once left alone this long.
    /// </summary>
    public async Task<int> CollectAsync(TimeSpan grace)
    {
        var milliseconds = (long)grace.TotalMilliseconds;
        var removed = await database.ExecuteAsync(context =>
            $"""
                DELETE FROM blobs
                WHERE touched_at <= {context.Now} - {milliseconds}
                  AND NOT EXISTS (SELECT 1 FROM search_datasets WHERE search_datasets.hash = blobs.hash)
                  AND NOT EXISTS (SELECT 1 FROM trials WHERE checkpoint = blobs.hash)
                  AND NOT EXISTS (SELECT 1 FROM trials WHERE model = blobs.hash)
                """
        );
        var orphans = await database.ReadAsync(context =>
            context.QueryAsync(
                $"""
                SELECT upload FROM blob_chunks c WHERE NOT EXISTS (SELECT 1 FROM blobs WHERE blobs.upload = c.upload)
                GROUP BY upload HAVING max(written_at) <= {context.Now} - {milliseconds}
                """,
                row => row.GetString(0)
            )
        );
        foreach (var upload in orphans)
        {
            await database.ExecuteAsync(_ =>
                $"DELETE FROM blob_chunks WHERE upload = {upload} AND NOT EXISTS (SELECT 1 FROM blobs WHERE upload = {upload})"
            );
        }

        return removed;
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
                (rest, filled, left) = (rest[taken..], filled + taken, left - taken);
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

    private async Task<byte[]> ChunkAsync(StoredBlob blob, int position) =>
        await database.ReadAsync(context =>
            context.FirstAsync(
                $"SELECT data FROM blob_chunks WHERE upload = {blob.Upload} AND position = {position}",
                row => row.Bytes(0)
            )
        ) ?? throw new NotFoundException($"The blob {blob.Hash} was removed while it was being read.");
}
