using EegSearch.EndToEnd.Tests.Harness;

namespace EegSearch.EndToEnd.Tests;

/// <summary>The files that commands write.</summary>
public sealed class OutputTests : IDisposable
{
    private readonly Workspace _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task Out_WhenAWriteFails_NamesTheFileAndLeavesWhatWasThere()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The limit is set by ulimit.");
        _user.Variables["EEGSEARCH_SERVER"] = (await _user.StartCoordinatorAsync("searches.db")).Url;
        _user.Start("worker");
        (await _user.RunAsync("submit", _user.Write("small.yaml", SearchFiles.Small("1")))).Succeeded();
        (await _user.RunAsync("watch", "small")).Succeeded();
        (await _user.RunAsync("export", "small", "--fold", "0", "--out", "out/models")).Succeeded();
        (await _user.RunAsync("data", "prepare", "small.yaml", "--out", "segments.npz")).Succeeded();
        _user.Write("out/old.html", "old");
        var before = Files();

        // The runtime maps its code through a file, which the limit would otherwise refuse.
        _user.Variables["DOTNET_EnableWriteXorExecute"] = "0";
        (string Command, string File)[] writes =
        [
            ("report small --out out/old.html", "out/old.html"),
            ("results small --table predictions --out out/new.csv", "out/new.csv"),
            ("export small --fold 0 --out out/models", "out/models/simulated-fold-0/model.safetensors"),
            ("predict out/models segments.npz --out out/labels.csv", "out/labels.csv"),
        ];
        foreach (var (command, file) in writes)
        {
            var failed = await _user
                .StartProgram("bash", ["-c", $"ulimit -f 2; exec dotnet \"$0\" {command}", Workspace.Program])
                .EndsAsync();

            Assert.True(failed.ExitCode == 1, failed.Stderr);
            Assert.StartsWith(
                $"error: {file} could not be written. It is larger",
                failed.Stderr.TrimEnd().Split('\n')[^1],
                StringComparison.Ordinal
            );
            Assert.Equal(before, Files());
        }

        List<string> Files() =>
            [
                .. Directory
                    .GetFiles(_user.PathOf("out"), "*", SearchOption.AllDirectories)
                    .Order()
                    .Select(path => $"{path} {Convert.ToHexString(File.ReadAllBytes(path))}"),
            ];
    }

    [Fact]
    public async Task Out_NamingAPipeOrALink_WritesIntoIt()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The pipe is made by mkfifo.");
        (await _user.RunAsync("run", _user.Write("small.yaml", SearchFiles.Small("1")))).Succeeded();
        var table = (await _user.RunAsync("results", "small", "--format", "csv")).Succeeded().Stdout;
        (await _user.StartProgram("mkfifo", "pipe").EndsAsync()).Succeeded();
        File.CreateSymbolicLink(_user.PathOf("link"), _user.Write("target.csv", "old"));
        var reader = _user.StartProgram("cat", "pipe");

        (await _user.RunAsync("results", "small", "--out", "pipe")).Succeeded();
        (await _user.RunAsync("results", "small", "--out", "link")).Succeeded();

        (await _user.StartProgram("test", "-p", "pipe", "-a", "-L", "link").EndsAsync()).Succeeded();
        Assert.Contains("learning_rate", table, StringComparison.Ordinal);
        Assert.Equal(table, (await reader.EndsAsync()).Stdout);
        Assert.Equal(
            table,
            await File.ReadAllTextAsync(_user.PathOf("target.csv"), TestContext.Current.CancellationToken)
        );
    }
}
