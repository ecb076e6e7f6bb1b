using System.Security.Cryptography;
using System.Text.Json;
using EegSearch.Coordinator.Api;
using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Store.Providers;
using EegSearch.Coordinator.Store.Queries;
using EegSearch.Protos;
using EegSearch.Shared;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Pipelines;
using EegSearch.Tests;
using EegSearch.Training;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;
using Microsoft.Extensions.DependencyInjection;

namespace EegSearch.Coordinator.Tests.Service;

/// <summary>
/// A real coordinator on a real store, with gRPC clients of both roles. The test acts as the workers.
/// </summary>
internal sealed class TestService : IAsyncDisposable
{
    public const string TwoRates = "learning_rate: [0.001, 0.003], epochs: [2, 4]";
    public const string TwoByTwo = "kind: nested-cv, outer_folds: 2, inner_folds: 2";

    public static readonly AccessTokens Tokens = new("client-secret", "worker-secret");
    public static readonly TimeSpan TestTimeout = TimeSpan.FromMinutes(3);

    private readonly CoordinatorHost _host;

    private readonly string? _token;

    private TestService(CoordinatorHost host, string? token = null)
    {
        (_host, _token) = (host, token);
        Channel = GrpcChannel.ForAddress(
            host.Address,
            new GrpcChannelOptions { HttpHandler = new SocketsHttpHandler { UseProxy = false } }
        );
    }

    public GrpcChannel Channel { get; }

    public Searches.SearchesClient Searches => new(As(_token ?? Tokens.Client));

    public Workers.WorkersClient Workers => new(As(_token ?? Tokens.Worker));

    public Blobs.BlobsClient Blobs => new(As(_token ?? Tokens.Client));

    public NamedTokens.NamedTokensClient NamedTokens => new(As(Tokens.Client));

    public Uri? HttpAddress => _host.HttpAddress;

    public static async Task<TestService> StartAsync(string database, double leaseSeconds = 600) =>
        await StartAsync(
            new CoordinatorOptions
            {
                Database = database,
                Tokens = Tokens,
                Lease = TimeSpan.FromSeconds(leaseSeconds),
            }
        );

    public static async Task<TestService> StartAsync(CoordinatorOptions options) =>
        new(await CoordinatorHost.StartAsync(options));

    public static SearchName Name(string search) => new() { Search = search };

    public static Claimant ClaimantOf(string? onlySearch) =>
        new(
            "test",
            string.Join(' ', Capabilities.OfferedBy(Registry.Steps)),
            [],
            onlySearch,
            TimeSpan.FromMinutes(10),
            SearchPlan.VersionWith(Registry.Steps)
        );

    public static string SearchText(
        string space = TwoRates,
        string protocol = TwoByTwo,
        int seed = 1,
        string more = ""
    ) =>
        $$"""
            name: test
            seed: {{seed}}
            datasets: {data: {files: data.npz} }
            space: {model: eegnet, {{space}} }
            protocol: { {{protocol}} }
            {{more}}
            """;

    /// <summary>Eight segments for each subject, of two channels that differ from segment to segment.</summary>
    public static byte[] Dataset(int subjects = 4, float offset = 0)
    {
        using var folder = new ScratchFolder();
        using var writer = new DatasetWriter(
            folder.PathOf("dataset"),
            64,
            64,
            ["C3", "C4"],
            ["left", "right"]
        );
        for (var segment = 0; segment < subjects * 8; segment++)
        {
            writer.Add(
                [.. Enumerable.Repeat(segment + offset, 128)],
                segment % 2,
                $"{(segment / 8) + 1}",
                "1",
                "1"
            );
        }

        return File.ReadAllBytes(writer.Finish().Path);
    }

    public CallInvoker As(string token) =>
        Channel.Intercept(metadata => [.. metadata, new("authorization", $"Bearer {token}")]);

    public async Task<string> CreateTokenAsync(string name, string role) =>
        (await NamedTokens.CreateAsync(new NamedToken { Name = name, Role = role })).Token;

    /// <summary>
    /// The same coordinator, called with a new named token. Disposing of it leaves the coordinator running.
    /// </summary>
    public async Task<TestService> SignInAsync(string name, string role) =>
        new(_host, await CreateTokenAsync(name, role));

    public async Task<HttpResponseMessage> GetHttpAsync(string path)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = HttpAddress,
        };
        return await http.GetAsync(path);
    }

    public T Get<T>()
        where T : notnull => _host.Services.GetRequiredService<T>();

    public Task<long> CountAsync(Sql select) => Get<Database>().ScalarAsync<long>(select, default);

    public async Task<string> UploadAsync(
        byte[] bytes,
        string? hash = null,
        long? size = null,
        int pieceBytes = 300_000
    )
    {
        hash ??= Convert.ToHexStringLower(SHA256.HashData(bytes));
        using var upload = Blobs.Upload();
        await upload.RequestStream.WriteAsync(new BlobChunk { Hash = hash, Size = size ?? bytes.Length });
        foreach (var piece in bytes.Chunk(pieceBytes))
        {
            await upload.RequestStream.WriteAsync(new BlobChunk { Data = ByteString.CopyFrom(piece) });
        }

        await upload.RequestStream.CompleteAsync();
        await upload;
        return hash;
    }

    public async Task<string> SubmitAsync(
        string? text = null,
        Action<SubmitRequest>? change = null,
        byte[]? dataset = null
    )
    {
        var request = new SubmitRequest
        {
            Text = text ?? SearchText(),
            Datasets = { ["data"] = await UploadAsync(dataset ?? Dataset()) },
        };
        change?.Invoke(request);
        return (await Searches.SubmitAsync(request)).Search;
    }

    public async Task<SearchStatus> StatusAsync(string search) => await Searches.GetStatusAsync(Name(search));

    public async Task<JsonElement> ResultsAsync(string search) =>
        JsonElement.Parse((await Searches.GetResultsAsync(Name(search))).Json);

    public async Task<Lease?> TryClaimAsync(double waitSeconds = 0, params string[] cached)
    {
        var request = new ClaimRequest
        {
            Worker = "test",
            NumericsVersion = Numerics.Version,
            WaitSeconds = waitSeconds,
            CachedDatasets = { cached },
        };
        return (await Workers.ClaimAsync(request)).Lease;
    }

    public async Task<Lease> ClaimAsync() =>
        await TryClaimAsync(30) ?? throw new TimeoutException("No trial came up.");

    public async Task<bool> CompleteAsync(Lease lease, TrialResult? result = null)
    {
        result ??= FakeTraining.Result(lease.Spec);
        var request = new CompleteRequest { Attempt = lease.Attempt, Result = result };
        return (await Workers.CompleteAsync(request)).Accepted;
    }

    public async Task<bool> AbandonAsync(
        Lease lease,
        AbandonRequest.Types.Reason reason,
        string error = "it broke"
    )
    {
        var request = new AbandonRequest
        {
            Attempt = lease.Attempt,
            Reason = reason,
            Error = error,
        };
        return (await Workers.AbandonAsync(request)).Accepted;
    }

    /// <summary>Expires a lease at once, as the housekeeping job would after the lease's time.</summary>
    public async Task ExpireAsync(Lease lease)
    {
        await Get<Database>()
            .ExecuteAsync($"UPDATE attempts SET lease_until = 0 WHERE id = {lease.Attempt.Id}", default);
        if (await Get<FailureStore>().ExpireAsync(lease.Attempt.Id, default) is { } failure)
        {
            Get<Scheduling.FailureNotifier>().Notify(failure);
        }
    }

    public async Task<SearchStatus> EndOfAsync(string search)
    {
        using var watch = Searches.Watch(Name(search), deadline: DateTime.UtcNow + TestTimeout);
        return await watch.ResponseStream.ReadAllAsync().LastAsync();
    }

    /// <summary>
    /// Acts as workers until the search ends, and returns every lease that the workers were given.
    /// </summary>
    public async Task<List<Lease>> WorkAsync(string search, Func<Lease, Task>? handle = null, int workers = 1)
    {
        using var ended = new CancellationTokenSource();
        var working = Task.WhenAll(Enumerable.Range(0, workers).Select(_ => Task.Run(WorkerAsync)));
        await Task.WhenAny(EndOfAsync(search), working).Unwrap();
        await ended.CancelAsync();
        return [.. (await working).SelectMany(leases => leases)];

        async Task<List<Lease>> WorkerAsync()
        {
            var leases = new List<Lease>();
            while (!ended.IsCancellationRequested)
            {
                var request = new ClaimRequest
                {
                    NumericsVersion = Numerics.Version,
                    WaitSeconds = 0.05,
                    Search = search,
                    Capabilities = { Capabilities.OfferedBy(Get<StepCatalog>()) },
                };
                if ((await Workers.ClaimAsync(request)).Lease is { } lease)
                {
                    leases.Add(lease);
                    await (handle?.Invoke(lease) ?? CompleteAsync(lease));
                }
            }

            return leases;
        }
    }

    public async ValueTask DisposeAsync()
    {
        Channel.Dispose();
        if (_token is null)
        {
            await _host.DisposeAsync();
        }
    }
}
