using EegSearch.Coordinator.Access;
using EegSearch.Coordinator.Store;
using EegSearch.Protos;
using EegSearch.Shared.Input;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Options;

namespace EegSearch.Coordinator.Api;

[Allows(Role.User, Role.Admin, Role.Worker)]
internal sealed class BlobsService(BlobStore blobs, BlobAccess access, IOptions<CoordinatorOptions> options)
    : Blobs.BlobsBase
{
    public override async Task<BlobInfo> Find(BlobName request, ServerCallContext context) =>
        await access.MayNameAsync(Caller.Of(context), ValidHash(request.Hash), context.CancellationToken)
        && await blobs.TouchAsync(request.Hash, context.CancellationToken) is { } blob
            ? new BlobInfo { Exists = true, Size = blob.Size }
            : new BlobInfo();

    public override async Task<BlobInfo> Upload(
        IAsyncStreamReader<BlobChunk> requestStream,
        ServerCallContext context
    )
    {
        if (!await requestStream.MoveNext(context.CancellationToken))
        {
            throw new InputException("An upload needs a first chunk with the blob's hash and size.");
        }

        var (hash, size) = (ValidHash(requestStream.Current.Hash), requestStream.Current.Size);
        if (size < 0 || size > options.Value.MaxUploadBytes)
        {
            throw new InputException(
                $"A blob of {size:N0} bytes is outside this coordinator's limit of {options.Value.MaxUploadBytes:N0}. "
                    + "Use fewer channels or a lower rate, or raise the coordinator's --max-upload."
            );
        }

        await blobs.WriteAsync(hash, size, PiecesAsync(), context.CancellationToken);
        await access.GrantAsync(Caller.Of(context), hash, context.CancellationToken);
        return new BlobInfo { Exists = true, Size = size };

        async IAsyncEnumerable<ReadOnlyMemory<byte>> PiecesAsync()
        {
            do
            {
                yield return requestStream.Current.Data.Memory;
            } while (await requestStream.MoveNext(context.CancellationToken));
        }
    }

    public override async Task Download(
        BlobName request,
        IServerStreamWriter<BlobChunk> responseStream,
        ServerCallContext context
    )
    {
        // A refusal would stop a worker whose lease has merely run out, and would tell that the blob exists.
        var mayRead = await access.MayReadAsync(
            Caller.Of(context),
            ValidHash(request.Hash),
            context.CancellationToken
        );
        var blob = (mayRead ? await blobs.FindAsync(request.Hash, context.CancellationToken) : null)
            ?? throw new NotFoundException($"There is no blob {request.Hash}.");
        var chunk = new BlobChunk { Hash = blob.Hash, Size = blob.Size };
        await foreach (var data in blobs.ReadAsync(blob, context.CancellationToken))
        {
            chunk.Data = UnsafeByteOperations.UnsafeWrap(data);
            await responseStream.WriteAsync(chunk, context.CancellationToken);
            chunk = new BlobChunk();
        }

        if (blob.Size == 0)
        {
            await responseStream.WriteAsync(chunk, context.CancellationToken);
        }
    }

    private static string ValidHash(string hash) =>
        hash.Length == 64 && hash.All(char.IsAsciiHexDigitLower)
            ? hash
            : throw new InputException("A blob's name is its SHA-256, as 64 lower-case hex digits.");
}
