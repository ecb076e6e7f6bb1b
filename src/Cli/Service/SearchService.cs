using System.CommandLine;
using EegSearch.Cli.Commands;
using EegSearch.Cli.Terminal;
using EegSearch.Coordinator;
using EegSearch.Coordinator.Api;
using EegSearch.Protos;
using EegSearch.Shared.Input;
using EegSearch.Worker.Connection;
using Grpc.Core;

namespace EegSearch.Cli.Service;

/// <summary>
/// A command's way to its searches. A local store gets a coordinator of its own on a free loopback port, so there is
/// one code path for a laptop and a cluster.
/// </summary>
internal sealed class SearchService : IAsyncDisposable
{
    public const string DefaultStore = ".eegsearch/searches.db";

    // After a crash, the next run waits this long for the trials that the last one held.
    private static readonly TimeSpan _localLease = TimeSpan.FromSeconds(12);
    private static readonly TimeSpan _longestOutage = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan _longestCall = TimeSpan.FromMinutes(30);

    private readonly ServerConnection _connection;
    private readonly CoordinatorHost? _host;
    private readonly AccessTokens? _tokens;
    private bool _reached;

    private SearchService(
        ServerConnection connection,
        CoordinatorHost? host = null,
        AccessTokens? tokens = null
    )
    {
        (_connection, _host, _tokens, _reached) = (connection, host, tokens, host is not null);
        Searches = new Searches.SearchesClient(connection.Invoker);
        Blobs = new BlobClient(connection);
    }

    public static Option[] Options =>
        [CommonOptions.Server, CommonOptions.Database, CommonOptions.CertificateAuthority];

    public Searches.SearchesClient Searches { get; }

    public BlobClient Blobs { get; }

    public bool IsLocal => _host is not null;

    /// <summary>A flag comes before a variable, and a server before a store.</summary>
    public static async Task<SearchService> OpenAsync(ParseResult parsed, bool createStore = false)
    {
        var (server, database) = (
            parsed.GetValue(CommonOptions.Server),
            parsed.GetValue(CommonOptions.Database)
        );
        if (server is not null && database is not null)
        {
            throw new InputException("Give --server or --database, not both.");
        }

        server ??= database is null ? CommonOptions.Server.Read(parsed) : null;
        if (server is null)
        {
            return await StartLocalAsync(StoreOf(parsed), createStore);
        }

        var token = CommonOptions.Variable(TokenFile.ClientVariable)
            ?? throw new InputException(
                $"{server} needs a token. Set {TokenFile.ClientVariable} to the coordinator's client token."
            );
        return new SearchService(
            new ServerConnection(server, token, CommonOptions.CertificateAuthority.Read(parsed))
        );
    }

    public static string StoreOf(ParseResult parsed) => CommonOptions.Database.Read(parsed) ?? DefaultStore;

    public static async Task<SearchService> StartLocalAsync(string database, bool createStore)
    {
        var tokens = AccessTokens.CreateRandom();
        var host = await CoordinatorHost.StartAsync(
            new CoordinatorOptions
            {
                Database = database,
                CreateStore = createStore,
                Tokens = tokens,
                Lease = _localLease,
                MaxUploadBytes = long.MaxValue,
                MaxTrials = long.MaxValue,
            }
        );
        return new SearchService(
            new ServerConnection(host.Address.ToString(), tokens.Client, null),
            host,
            tokens
        );
    }

    public ServerConnection ConnectLocalWorker() => new(_host!.Address.ToString(), _tokens!.Worker, null);

    /// <summary>
    /// Makes a call that is safe to repeat. Once the server has answered, a restart of it or its database is ridden out.
    /// </summary>
    public async Task<T> CallAsync<T>(
        Func<Task<T>> call,
        CancellationToken cancellation,
        TimeSpan? patience = null
    )
    {
        for (var waited = TimeSpan.Zero; ; waited += TimeSpan.FromSeconds(1))
        {
            try
            {
                var answer = await call();
                _reached = true;
                return answer;
            }
            catch (RpcException failure) when (!cancellation.IsCancellationRequested)
            {
                if (!MayPass(failure) || !_reached || waited >= (patience ?? _longestOutage))
                {
                    throw Explain(failure);
                }

                if (waited == TimeSpan.Zero)
                {
                    Output.Warning($"{Explain(failure).Message} Trying again.");
                }
            }

            await Task.Delay(TimeSpan.FromSeconds(1), cancellation);
        }
    }

    public Task<T> CallAsync<T>(
        Func<Searches.SearchesClient, CallOptions, AsyncUnaryCall<T>> call,
        CancellationToken cancellation
    ) =>
        CallAsync(
            () =>
                call(
                    Searches,
                    new(deadline: DateTime.UtcNow + _longestCall, cancellationToken: cancellation)
                ).ResponseAsync,
            cancellation
        );

    public async ValueTask DisposeAsync()
    {
        _connection.Dispose();
        if (_host is not null)
        {
            await _host.DisposeAsync();
        }
    }

    private static bool MayPass(RpcException failure) =>
        failure.StatusCode
            is StatusCode.Unavailable
                or StatusCode.Internal
                or StatusCode.Cancelled
                or StatusCode.DataLoss;

    private Exception Explain(RpcException failure) =>
        failure.StatusCode switch
        {
            StatusCode.InvalidArgument
            or StatusCode.NotFound
            or StatusCode.FailedPrecondition
            or StatusCode.ResourceExhausted => new InputException([
                .. failure
                    .Status.Detail.Split('\n')
                    .Select(line => new InputError(new Place(string.Empty), line)),
            ]),
            _ => _connection.Explain(failure),
        };
}
