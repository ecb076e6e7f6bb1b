using EegSearch.Protos;
using Google.Protobuf;
using Grpc.Core;

namespace EegSearch.Coordinator.Api;

/// <summary>
/// Sends the bytes written to it as gRPC chunks, so that a large table is never whole in memory.
/// </summary>
internal sealed class ChunkStream(IServerStreamWriter<DocumentChunk> chunks, CancellationToken cancellation)
    : Stream
{
    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override async ValueTask WriteAsync(
        ReadOnlyMemory<byte> buffer,
        CancellationToken cancellationToken = default
    ) => await chunks.WriteAsync(new DocumentChunk { Data = ByteString.CopyFrom(buffer.Span) }, cancellation);

    public override void Write(byte[] buffer, int offset, int count) =>
        WriteAsync(buffer.AsMemory(offset, count), cancellation).AsTask().GetAwaiter().GetResult();

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
