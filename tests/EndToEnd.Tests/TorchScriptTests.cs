using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Tests;

namespace EegSearch.EndToEnd.Tests;

public sealed class TorchScriptTests : IDisposable
{
    private readonly Workspace _user = new();

    public TorchScriptTests() => File.Copy(Repository.TorchScript, _user.PathOf("net.pt"));

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task Search_OnAServiceWhoseWorkerIsKilled_NeedsBothFlagsAndGivesALocalRunsResults()
    {
        var search = Search("net.pt");
        var local = await _user.RunAsync("run", search, "--slots", "2", "--json");
        var refused = await _user.RunAsync(
            "submit",
            search,
            "--server",
            (await _user.StartCoordinatorAsync("closed.db")).Url
        );
        var coordinator = await _user.StartCoordinatorAsync("open.db", "--allow-torchscript", "--lease", "2");
        _user.Variables["EEGSEARCH_SERVER"] = coordinator.Url;
        _user.Variables["EEGSEARCH_WORKER_TOKEN"] = (
            await _user.RunAsync("token", "create", "w", "--role", "worker")
        ).Stdout.Trim();
        var unwilling = _user.Start("worker", "--slots", "1");
        (await _user.RunAsync("submit", search)).Succeeded();

        var killed = _user.Start(
            "worker",
            "--slots",
            "1",
            "--allow-torchscript",
            "--checkpoint-interval",
            "0"
        );
        await killed.SaysAsync("saved a checkpoint");
        killed.Send(Signal.Kill);
        _user.Start("worker", "--slots", "1", "--allow-torchscript");

        Assert.Equal(local.Results(), (await _user.RunAsync("watch", "latest", "--json")).Results());
        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("--allow-torchscript", refused.Stderr, StringComparison.Ordinal);
        Assert.DoesNotContain("started", unwilling.Stderr, StringComparison.Ordinal);
        if (OperatingSystem.IsLinux())
        {
            Assert.DoesNotContain(
                "libtorch",
                await File.ReadAllTextAsync(
                    $"/proc/{coordinator.Process.Id}/maps",
                    TestContext.Current.CancellationToken
                ),
                StringComparison.Ordinal
            );
        }
    }

    [Fact]
    public async Task Trials_OfAModule_AreReusedByItsContentAndNotByItsName()
    {
        (await _user.RunAsync("run", Search("net.pt", epochs: 1))).Succeeded();
        File.Copy(_user.PathOf("net.pt"), _user.PathOf("renamed.pt"));
        using (
            var zip = System.IO.Compression.ZipFile.Open(
                _user.PathOf("net.pt"),
                System.IO.Compression.ZipArchiveMode.Update
            )
        )
        {
            using var weights = zip
                .Entries.First(entry => entry.FullName.EndsWith("data/1", StringComparison.Ordinal))
                .Open();
            weights.Write(BitConverter.GetBytes(0.25f));
        }

        var renamed = await _user.RunAsync("run", Search(_user.PathOf("renamed.pt"), epochs: 1), "--json");
        var changed = await _user.RunAsync("run", Search("net.pt", epochs: 1), "--json");

        Assert.Equal((6, 0), (renamed.Json.Count("reused"), changed.Json.Count("reused")));
        Assert.Contains("\"file\": \"renamed.pt\"", renamed.Stdout, StringComparison.Ordinal);
    }

    private string Search(string file, int epochs = 15) =>
        _user.Write(
            "own.yaml",
            $$"""
            datasets: {simulated: {simulate: {subjects: 4, segments: 24, channels: 4, rate: 64, seconds: 1} } }
            space: {model: torchscript, file: '{{file}}', epochs: {{epochs}}, batch_size: 8}
            protocol: {kind: nested-cv, outer_folds: 2, inner_folds: 2}
            """
        );
}
