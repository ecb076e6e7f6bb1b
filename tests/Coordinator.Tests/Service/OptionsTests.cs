using EegSearch.Coordinator.Api;
using EegSearch.Tests;
using Microsoft.Extensions.Options;

namespace EegSearch.Coordinator.Tests.Service;

public sealed class OptionsTests
{
    [Fact]
    public async Task Start_WithSeveralInvalidOptions_ReportsThemAllAndCreatesNoStore()
    {
        using var folder = new ScratchFolder();
        var options = new CoordinatorOptions
        {
            Database = folder.PathOf("searches.db"),
            Tokens = new AccessTokens("client-secret", " "),
            Port = -1,
            HttpPort = 65_536,
            Certificates = [],
            Lease = TimeSpan.Zero,
            MaxUploadBytes = -1,
            MaxTrials = 0,
        };

        var error = await Assert.ThrowsAsync<OptionsValidationException>(() =>
            CoordinatorHost.StartAsync(options)
        );

        Assert.Equal(
            ["Tokens", "Port", "HttpPort", "Certificates", "Lease", "MaxUploadBytes", "MaxTrials"],
            error.Failures.Select(failure => failure.Split(' ')[0])
        );
        Assert.False(File.Exists(options.Database));
    }
}
