using EegSearch.Protos;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;

namespace EegSearch.EndToEnd.Tests.Harness;

/// <summary>Queries a coordinator without the cost of starting a command.</summary>
internal sealed class ServiceClient(string url) : IDisposable
{
    private readonly GrpcChannel _channel = GrpcChannel.ForAddress(
        url,
        new GrpcChannelOptions { HttpHandler = new SocketsHttpHandler { UseProxy = false } }
    );

    public async Task<SearchStatus> UntilAsync(string search, Func<SearchStatus, bool> condition)
    {
        var searches = new Searches.SearchesClient(
            _channel.Intercept(metadata =>
                [.. metadata, new("authorization", $"Bearer {Workspace.ClientToken}")]
            )
        );
        using var watch = searches.Watch(
            new SearchName { Search = search },
            deadline: DateTime.UtcNow + RunningCommand.Patience
        );
        return await watch.ResponseStream.ReadAllAsync().FirstAsync(condition);
    }

    public void Dispose() => _channel.Dispose();
}
