using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EegSearch.Client;
using EegSearch.Shared.Input;
using EegSearch.Worker.Connection;
using Grpc.Core;
using Microsoft.Extensions.Logging.Abstractions;

namespace EegSearch.Worker.Tests;

public sealed class ConnectionTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData("localhost:5051")]
    [InlineData("ftp://localhost")]
    [InlineData("http://localhost:5051/searches")]
    [InlineData("http://localhost:99999")]
    [InlineData("http://me:secret@localhost:5051")]
    [InlineData("")]
    public void Create_UnfitUrl_IsBadInputThatShowsNoPassword(string url) =>
        Assert.DoesNotContain(
            "secret",
            Assert.Throws<InputException>(() => new ServerConnection(url, "token")).Message
        );

    [Theory]
    [InlineData(" ")]
    [InlineData("secret\nsecret")]
    [InlineData("secret\u00E9")]
    public void Create_UnfitToken_IsBadInputThatDoesNotShowIt(string token) =>
        Assert.DoesNotContain(
            "secret",
            Assert.Throws<InputException>(() => new ServerConnection("http://localhost:1", token)).Message
        );

    [Theory]
    [InlineData("Not a certificate")]
    [InlineData("-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----")]
    public void Create_UnfitAuthority_NamesTheFile(string content)
    {
        var path = _folder.Write("ca.pem", content);

        Assert.StartsWith(
            path,
            Assert
                .Throws<InputException>(() => new ServerConnection("https://localhost:1", "token", path))
                .Message
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1 << 20)]
    [InlineData((5 << 20) + 1)]
    public async Task Blobs_OfAnySize_GoUpOnceAndComeBackWhole(int size)
    {
        await using var server = await new FakeCoordinator().StartAsync();
        using var connection = new ServerConnection(server.Url, FakeCoordinator.Token + "\n");
        var blobs = new BlobClient(connection);
        var bytes = new byte[size];
        new Random(1).NextBytes(bytes);
        var path = _folder.PathOf("blob");
        File.WriteAllBytes(path, bytes);

        var hash = await blobs.UploadAsync(bytes, default);
        Assert.False(await blobs.UploadFileAsync(path, hash, default));
        server.Blobs.Clear();
        Assert.True(await blobs.UploadFileAsync(path, hash, default));

        Assert.Equal(bytes, await blobs.DownloadAsync(hash, default));
    }

    [Fact]
    public async Task Download_BytesHaveAnotherHash_IsDataLoss()
    {
        await using var server = await new FakeCoordinator().StartAsync();
        using var connection = new ServerConnection(server.Url, FakeCoordinator.Token);
        var hash = server.Store([1, 2, 3]);
        server.Blobs[hash][0]++;

        var failure = await Assert.ThrowsAsync<RpcException>(() =>
            new BlobClient(connection).DownloadAsync(hash, default)
        );

        Assert.Equal(StatusCode.DataLoss, failure.StatusCode);
    }

    [Theory]
    [InlineData("its own", "127.0.0.1", true)]
    [InlineData("its own", "127.0.0.2", false)]
    [InlineData("another", "127.0.0.1", false)]
    [InlineData("none", "127.0.0.1", false)]
    public async Task Call_OverTls_NeedsTheRightAuthorityAndHostName(
        string trusted,
        string certifiedHost,
        bool accepted
    )
    {
        using var authority = Authority();
        using var another = Authority();
        using var certificate = Issue(authority, certifiedHost);
        await using var server = await new FakeCoordinator(certificate).StartAsync();
        var file =
            trusted == "none"
                ? null
                : _folder.Write(
                    "ca.pem",
                    (trusted == "another" ? another : authority).ExportCertificatePem()
                );
        using var connection = new ServerConnection(server.Url, FakeCoordinator.Token, file);
        var client = new WorkerClient(connection, TimeProvider.System, NullLogger.Instance);

        var call = client
            .RetryAsync(() => client.Blobs.SizeAsync(server.Store([1, 2]), default), default)
            .WaitAsync(WorkerRig.WaitLimit);

        if (accepted)
        {
            Assert.Equal(2, await call);
        }
        else
        {
            Assert.Contains(
                "--ca",
                connection.Explain(await Assert.ThrowsAsync<RpcException>(() => call)).Message
            );
            Assert.Empty(server.Calls.All);
        }
    }

    public void Dispose() => _folder.Dispose();

    private static X509Certificate2 Authority()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=Lab", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
    }

    private static X509Certificate2 Issue(X509Certificate2 authority, string host)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=Coordinator", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Parse(host));
        request.CertificateExtensions.Add(names.Build());
        using var issued = request.Create(
            authority,
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(1),
            [1]
        );
        using var whole = issued.CopyWithPrivateKey(key);
        return X509CertificateLoader.LoadPkcs12(whole.Export(X509ContentType.Pkcs12), null);
    }
}
