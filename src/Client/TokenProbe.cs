using EegSearch.Protos;
using EegSearch.Shared;
using EegSearch.Worker.Connection;
using Grpc.Core;

namespace EegSearch.Client;

/// <summary>
/// Calls that change nothing, and throw an <see cref="RpcException"/> unless the coordinator accepts the
/// connection's token.
/// </summary>
internal static class TokenProbe
{
    private static readonly TimeSpan _timeout = TimeSpan.FromSeconds(20);

    public static async Task AsClientAsync(ServerConnection connection, CancellationToken cancellation)
    {
        var searches = new Searches.SearchesClient(connection.Invoker);
        await searches.ListAsync(new ListRequest { Limit = 1 }, Deadline.After(_timeout, cancellation));
    }

    public static async Task AsWorkerAsync(ServerConnection connection, CancellationToken cancellation)
    {
        // No search has this id, so the claim tries the token and the numerics version without taking a
        // trial.
        var claim = new ClaimRequest
        {
            Worker = "doctor",
            NumericsVersion = Numerics.Version,
            Search = "-",
        };
        var workers = new Workers.WorkersClient(connection.Invoker);
        await workers.ClaimAsync(claim, Deadline.After(_timeout, cancellation));
    }
}
