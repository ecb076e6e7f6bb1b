namespace EegSearch.Client;

/// <summary>Sends requests over a pool of connections that can be exchanged for a new one.</summary>
internal sealed class RenewableHandler(Func<SocketsHttpHandler> create) : HttpMessageHandler
{
    private volatile HttpMessageInvoker _current = new(create());

    /// <summary>
    /// Later requests use new connections. The old pool is not disposed of: a slow transfer may still be
    /// using it, and its pings must go on to end the calls on a dead connection. It closes its idle
    /// connections itself.
    /// </summary>
    public void Renew() => _current = new(create());

    protected override Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    ) => _current.SendAsync(request, cancellationToken);

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _current.Dispose();
        }

        base.Dispose(disposing);
    }
}
