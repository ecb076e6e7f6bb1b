using System.Net;
using System.Net.Sockets;

namespace EegSearch.Tests;

/// <summary>A TCP relay on loopback, whose connections can be cut or made to go silent.</summary>
internal sealed class Link : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly List<Relay> _relays = [];
    private readonly Uri _target;
    private volatile Tripwire? _tripwire;

    public Link(string url)
    {
        _target = new Uri(url);
        _listener.Start();
        _ = AcceptAsync();
    }

    /// <summary>The target's URL, with this link's port.</summary>
    public string Url =>
        new UriBuilder(_target) { Port = ((IPEndPoint)_listener.LocalEndpoint).Port }
            .Uri
            .AbsoluteUri;

    /// <summary>Breaks the open connections. New connections work.</summary>
    public void Cut() => Open().ForEach(relay => relay.Dispose());

    /// <summary>
    /// The open connections pass nothing more, and neither end learns that the other has closed. New
    /// connections work.
    /// </summary>
    public void Silence() => Open().ForEach(relay => relay.IsSilent = true);

    /// <summary>
    /// Cuts or silences the next connection that carries this many bytes in one burst, and completes when it
    /// has.
    /// </summary>
    public Task BreakTransferAsync(int bytes, bool silently) =>
        (_tripwire = new Tripwire(bytes, silently)).Tripped.Task;

    public void Dispose()
    {
        _listener.Dispose();
        Cut();
    }

    private List<Relay> Open()
    {
        lock (_relays)
        {
            return [.. _relays];
        }
    }

    private async Task AcceptAsync()
    {
        try
        {
            while (true)
            {
                _ = RelayAsync(new Relay(await _listener.AcceptSocketAsync()));
            }
        }
        catch (Exception closed)
            when (closed is SocketException or ObjectDisposedException or InvalidOperationException)
        {
            // The link was disposed of.
        }
    }

    private async Task RelayAsync(Relay relay)
    {
        lock (_relays)
        {
            _relays.Add(relay);
        }

        var connecting = relay.Far.ConnectAsync(IPAddress.Loopback, _target.Port);
        await connecting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (connecting.IsCompletedSuccessfully)
        {
            Task[] directions =
            [
                PumpAsync(relay, relay.Near, relay.Far),
                PumpAsync(relay, relay.Far, relay.Near),
            ];
            await Task.WhenAny(directions);
            if (relay.IsSilent)
            {
                await Task.WhenAll(directions).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        relay.Dispose();
        lock (_relays)
        {
            _relays.Remove(relay);
        }
    }

    private async Task PumpAsync(Relay relay, Socket from, Socket to)
    {
        var buffer = new byte[16 << 10];
        var burst = 0;
        while (await from.ReceiveAsync(buffer) is > 0 and var count)
        {
            burst = count < 1000 ? 0 : burst + count;
            if (!relay.IsSilent && _tripwire is { } wire && burst > wire.Bytes && wire.Tripped.TrySetResult())
            {
                if (!wire.Silently)
                {
                    return;
                }

                relay.IsSilent = true;
            }

            if (!relay.IsSilent)
            {
                await to.SendAsync(buffer.AsMemory(0, count));
            }
        }
    }

    private sealed record Tripwire(int Bytes, bool Silently)
    {
        public TaskCompletionSource Tripped { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    private sealed class Relay : IDisposable
    {
        private volatile bool _isSilent;

        public Relay(Socket near) => (Near, near.NoDelay) = (near, true);

        public Socket Near { get; }

        public Socket Far { get; } =
            new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };

        public bool IsSilent
        {
            get => _isSilent;
            set => _isSilent = value;
        }

        public void Dispose()
        {
            Near.Dispose();
            Far.Dispose();
        }
    }
}
