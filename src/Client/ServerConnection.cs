using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EegSearch.Client;
using EegSearch.Shared.Input;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;

namespace EegSearch.Worker.Connection;

/// <summary>
/// A channel to a coordinator that sends the token with every call. It connects on the first call.
/// </summary>
public sealed class ServerConnection : IDisposable
{
    private const int MaxMessageBytes = 64 << 20;
    private const int MaxCertificateBytes = 4 << 20;

    private readonly RenewableHandler _handler;
    private readonly GrpcChannel _channel;

    /// <param name="url">Such as <c>http://localhost:5051</c>.</param>
    /// <param name="token">The client or worker token.</param>
    /// <param name="certificateAuthority">
    /// A PEM file whose certificates are trusted in place of the system's.
    /// </param>
    /// <exception cref="InputException">The URL, token or certificate is invalid.</exception>
    public ServerConnection(string url, string token, string? certificateAuthority = null)
    {
        var address = ParseAddress(url);
        var bearer = Bearer(token);
        Address = address.GetLeftPart(UriPartial.Authority);
        var trust = certificateAuthority is null ? null : TrustOnly(certificateAuthority);
        _handler = new RenewableHandler(() => CreateHandler(address, trust));
        _channel = GrpcChannel.ForAddress(
            address,
            new GrpcChannelOptions
            {
                HttpHandler = _handler,
                DisposeHttpClient = true,
                MaxReceiveMessageSize = MaxMessageBytes,
                MaxSendMessageSize = MaxMessageBytes,
            }
        );

        // Call credentials are silently dropped without TLS, so the header is added by hand.
        Invoker = _channel.Intercept(headers => [.. headers, new Metadata.Entry("authorization", bearer)]);
    }

    public string Address { get; }

    public CallInvoker Invoker { get; }

    /// <summary>Says why a call failed, and what to check.</summary>
    public ServiceException Explain(RpcException failure) =>
        new(
            failure switch
            {
                { StatusCode: StatusCode.Unauthenticated or StatusCode.PermissionDenied } =>
                    $"{Address} refused the token. {failure.Status.Detail}",
                { StatusCode: StatusCode.Unimplemented } =>
                    $"{Address} does not answer as a coordinator of this release does. Check that this is its gRPC port.",
                { StatusCode: StatusCode.DeadlineExceeded } => $"{Address} did not answer in time.",
                _ when IsUntrusted(failure) =>
                    $"Cannot set up TLS with {Address}: {Cause(failure)}. Check that it serves https, that its certificate has this "
                        + "host name, and that --ca names its certificate authority.",
                { Status.DebugException: { } cause }
                    when cause.GetBaseException().Message.Contains("ping", StringComparison.Ordinal) =>
                    $"{Address} has gone silent. Check the network, and that its coordinator is not frozen.",
                { Status.DebugException: not null } =>
                    $"Cannot reach {Address}: {Cause(failure)}. Check that a coordinator runs there, that this is its gRPC port, "
                        + "and whether it serves http or https.",
                _ => $"{Address}: {failure.Status.Detail}",
            },
            failure
        );

    public void Dispose() => _channel.Dispose();

    /// <summary>Makes later calls open a new connection, because this one may have gone silent.</summary>
    internal void Reconnect() => _handler.Renew();

    /// <summary>Whether the TLS handshake failed, which a retry would not change.</summary>
    internal static bool IsUntrusted(RpcException failure) =>
        failure.Status.DebugException is HttpRequestException { InnerException: AuthenticationException };

    private static string Cause(RpcException failure) =>
        failure.Status.DebugException!.GetBaseException().Message.TrimEnd('.');

    private static Uri ParseAddress(string url)
    {
        if (url.Contains('@', StringComparison.Ordinal))
        {
            throw new InputException(
                "The server's URL must hold no user or password. The token comes from the environment."
            );
        }

        return
            Uri.TryCreate(url, UriKind.Absolute, out var address)
            && address is { Scheme: "http" or "https", PathAndQuery: "/", Fragment: "", Port: > 0 }
            ? address
            : throw new InputException(
                $"'{url}' is not a server's URL. Write it as http://host:5051 or https://host:5051."
            );
    }

    private static string Bearer(string token) =>
        token.Trim() is { Length: > 0 } trimmed && !trimmed.AsSpan().ContainsAnyExceptInRange(' ', '~')
            ? $"Bearer {trimmed}"
            : throw new InputException(
                "The token must be one line of printable ASCII. Copy it again from the coordinator."
            );

    private static SocketsHttpHandler CreateHandler(Uri address, X509ChainPolicy? trust) =>
        new()
        {
            UseProxy = !address.IsLoopback,
            AllowAutoRedirect = false,
            EnableMultipleHttp2Connections = true,
            ConnectTimeout = TimeSpan.FromSeconds(10),

            // Pings find a server that froze or vanished without closing its connections.
            KeepAlivePingDelay = TimeSpan.FromSeconds(3),
            KeepAlivePingTimeout = TimeSpan.FromSeconds(7),
            KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests,
            SslOptions = new SslClientAuthenticationOptions { CertificateChainPolicy = trust },
        };

    private static X509ChainPolicy TrustOnly(string path)
    {
        // A lab's own authority seldom publishes a revocation list.
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        try
        {
            policy.CustomTrustStore.ImportFromPem(TextFile.Read(path, MaxCertificateBytes));
        }
        catch (CryptographicException damaged)
        {
            throw new InputException(path, $"A certificate in it is damaged: {damaged.Message}");
        }

        return policy.CustomTrustStore.Count > 0
            ? policy
            : throw new InputException(
                path,
                "It holds no certificate. Give a PEM file with a BEGIN CERTIFICATE line."
            );
    }
}
