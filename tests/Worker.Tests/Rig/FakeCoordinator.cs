using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Threading.Channels;
using EegSearch.Protos;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;

namespace EegSearch.Worker.Tests.Rig;

/// <summary>
/// A real gRPC server on loopback that hands out the leases it is given, and notes down what comes back.
/// </summary>
internal sealed class FakeCoordinator(X509Certificate2? certificate = null) : IAsyncDisposable
{
    public const string Token = "the-worker-token";

    private WebApplication? _app;
    private int _port;

    public string Url => $"{(certificate is null ? "http" : "https")}://127.0.0.1:{_port}";

    public Channel<Lease> Queue { get; } = Channel.CreateUnbounded<Lease>();

    public ConcurrentDictionary<string, byte[]> Blobs { get; } = [];

    public ConcurrentBag<long> StaleAttempts { get; } = [];

    /// <summary>A method whose name is a key here answers with that status.</summary>
    public ConcurrentDictionary<string, Status> Refusals { get; } = [];

    public bool Idle { get; set; }

    /// <summary>The name of each method called, refused or not.</summary>
    public Journal<string> Calls { get; } = new();

    public Journal<ClaimRequest> Claims { get; } = new();

    public Journal<Attempt> Heartbeats { get; } = new();

    public Journal<EpochReport> Epochs { get; } = new();

    public Journal<SaveCheckpointRequest> Checkpoints { get; } = new();

    public Journal<CompleteRequest> Completions { get; } = new();

    public Journal<AbandonRequest> Abandons { get; } = new();

    public string Store(byte[] blob)
    {
        var hash = Convert.ToHexStringLower(SHA256.HashData(blob));
        Blobs[hash] = blob;
        return hash;
    }

    /// <summary>After <see cref="StopAsync"/>, the server restarts on the same port.</summary>
    public async Task<FakeCoordinator> StartAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, _port, listener =>
                {
                    listener.Protocols = HttpProtocols.Http2;
                    _ = certificate is null ? listener : listener.UseHttps(certificate);
                }));
        builder.Services.AddSingleton(this).AddGrpc();
        _app = builder.Build();
        _app.Use(
            (context, next) =>
            {
                var method = context.Request.Path.Value!.Split('/')[^1];
                var status =
                    context.Request.Headers.Authorization == $"Bearer {Token}"
                        ? Refusals.GetValueOrDefault(method)
                        : new Status(StatusCode.Unauthenticated, "The token is wrong.");
                Calls.Add(method);
                return status.StatusCode == StatusCode.OK ? next(context) : Refuse(context.Response, status);
            }
        );
        _app.MapGrpcService<WorkersService>();
        _app.MapGrpcService<BlobsService>();
        await _app.StartAsync();
        _port = new Uri(_app.Urls.Single()).Port;
        return this;
    }

    /// <summary>Breaks every connection, as a crash would.</summary>
    public async Task StopAsync()
    {
        if (Interlocked.Exchange(ref _app, null) is { } app)
        {
            await app.StopAsync(new CancellationToken(canceled: true));
            await app.DisposeAsync();
        }
    }

    public async ValueTask DisposeAsync() => await StopAsync();

    private static Task Refuse(HttpResponse response, Status status)
    {
        response.ContentType = "application/grpc";
        response.Headers["grpc-status"] = $"{(int)status.StatusCode}";
        response.Headers["grpc-message"] = status.Detail;
        return Task.CompletedTask;
    }

    private Task<Receipt> Receive<T>(Journal<T> journal, T request, Attempt attempt)
    {
        var receipt = new Receipt { Accepted = !StaleAttempts.Contains(attempt.Id) };
        journal.Add(request);
        return Task.FromResult(receipt);
    }

    private sealed class WorkersService(FakeCoordinator state) : Workers.WorkersBase
    {
        public override async Task<ClaimResponse> Claim(ClaimRequest request, ServerCallContext context)
        {
            state.Claims.Add(request);
            Lease? lease;
            while (!state.Queue.Reader.TryRead(out lease) && request.WaitSeconds > 0 && !state.Idle)
            {
                await state.Queue.Reader.WaitToReadAsync(context.CancellationToken);
            }

            return new ClaimResponse { Lease = lease, Idle = lease is null && state.Idle };
        }

        public override Task<Receipt> Heartbeat(Attempt request, ServerCallContext context) =>
            state.Receive(state.Heartbeats, request, request);

        public override Task<Receipt> SaveCheckpoint(
            SaveCheckpointRequest request,
            ServerCallContext context
        ) => state.Receive(state.Checkpoints, request, request.Attempt);

        public override Task<Receipt> Complete(CompleteRequest request, ServerCallContext context) =>
            state.Receive(state.Completions, request, request.Attempt);

        public override Task<Receipt> Abandon(AbandonRequest request, ServerCallContext context) =>
            state.Receive(state.Abandons, request, request.Attempt);

        public override async Task<Receipt> ReportEpochs(
            IAsyncStreamReader<EpochReport> requestStream,
            ServerCallContext context
        )
        {
            await foreach (var report in requestStream.ReadAllAsync())
            {
                state.Epochs.Add(report);
            }

            return new Receipt { Accepted = true };
        }
    }

    private sealed class BlobsService(FakeCoordinator state) : Blobs.BlobsBase
    {
        public override Task<BlobInfo> Find(BlobName request, ServerCallContext context) =>
            Task.FromResult(
                state.Blobs.TryGetValue(request.Hash, out var blob)
                    ? new BlobInfo { Exists = true, Size = blob.Length }
                    : new BlobInfo()
            );

        public override async Task<BlobInfo> Upload(
            IAsyncStreamReader<BlobChunk> requestStream,
            ServerCallContext context
        )
        {
            var chunks = await requestStream.ReadAllAsync().ToListAsync();
            var blob = chunks.SelectMany(chunk => chunk.Data).ToArray();
            return
                state.Store(blob) == chunks[0].Hash
                && blob.Length == chunks[0].Size
                && chunks.All(chunk => chunk.Data.Length <= 1 << 20)
                ? new BlobInfo { Exists = true, Size = blob.Length }
                : throw new RpcException(new Status(StatusCode.InvalidArgument, "The bytes do not match."));
        }

        public override async Task Download(
            BlobName request,
            IServerStreamWriter<BlobChunk> responseStream,
            ServerCallContext context
        )
        {
            var blob = state.Blobs.GetValueOrDefault(request.Hash)
                ?? throw new RpcException(new Status(StatusCode.NotFound, "No such blob."));
            foreach (var chunk in blob.Chunk(1 << 20))
            {
                await responseStream.WriteAsync(new BlobChunk { Data = ByteString.CopyFrom(chunk) });
            }
        }
    }
}
