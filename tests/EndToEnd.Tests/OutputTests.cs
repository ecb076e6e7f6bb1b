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
        (
            await _user.RunAsync(
                "submit",
                _user.Write("small.yaml", SearchFiles.Small("1")),
                "--set",
                "protocol.ensemble=2"
            )
        ).Succeeded();
        (await _user.RunAsync("watch", "small")).Succeeded();
        (await _user.RunAsync("export", "small", "--fold", "0", "--out", "out/models")).Succeeded();
        (await _user.RunAsync("data", "prepare", "small.yaml", "--out", "segments.npz")).Succeeded();
        _user.Write("out/old.html", "old");
        var before = Files();

        (string Command, string File)[] writes =
        [
            ("report small --out out/old.html", "out/old.html"),
            ("results small --table predictions --out out/new.csv", "out/new.csv"),
            ("export small --fold 0 --out out/models", "out/models/simulated-fold-0/member-1/model.onnx"),
            ("data convert segments.npz --out out/copy.npz", "out/copy.npz"),
            ("predict out/models segments.npz --out out/labels.csv", "out/labels.csv"),
        ];
        foreach (var (command, file) in writes)
        {
            var failed = await _user.StartWithFileLimit(2, command.Split(' ')).EndsAsync();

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

    [Theory]
    [InlineData(100, ".eeg")]
    [InlineData(700, "searches.db")]
    public async Task Run_WhenItsDatasetOrStoreCannotGrow_EndsWithOneErrorAndLaterCarriesOn(
        int kibibytes,
        string file
    )
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The limit is set by ulimit.");
        var search = _user.Write("small.yaml", SearchFiles.Small());
        (await _user.RunAsync("token", "create", "makes-the-store", "--role", "user")).Succeeded();

        var failed = await _user.StartWithFileLimit(kibibytes, "run", search).EndsAsync();

        Assert.True(failed.ExitCode == 1, failed.Stderr);
        var complaints = failed
            .Stderr.Split('\n')
            .Where(line => !line.Contains("trials", StringComparison.Ordinal) && line.Length > 0);
        Assert.Matches($"^error: .*{file} could not be written", Assert.Single(complaints));
        Assert.Equal(10, (await _user.RunAsync("run", search, "--json")).Json.Count("finished"));
    }

    [Fact]
    public async Task WhatIsShared_OfASearchWithAbsolutePaths_NamesNoPrivateFolder()
    {
        (
            await _user.RunAsync(
                "data",
                "prepare",
                _user.Write("small.yaml", SearchFiles.Small()),
                "--out",
                "Ada Byron/secret/all.npz"
            )
        ).Succeeded();
        var pattern = _user.PathOf("Ada Byron/secret/*.npz");
        var search = _user.Write(
            "elsewhere/search.yaml",
            $$"""
            # Once in /mnt/secret/old.npz
            datasets: {data: {files: ['{{pattern}}']} }
            space: {model: eegnet, epochs: 1}
            protocol: {kind: nested-cv, outer_folds: 2, inner_folds: 2}
            """
        );

        var run = await _user.RunAsync(
            "run",
            search,
            "--set",
            $"datasets.data.files={pattern}",
            "--report",
            "shared/report.html",
            "--json"
        );
        (await _user.RunAsync("export", "latest", "--fold", "0", "--out", "shared")).Succeeded();

        var shared = Directory
            .GetFiles(_user.PathOf("shared"), "*", SearchOption.AllDirectories)
            .Select(File.ReadAllText)
            .Append(run.Succeeded().Stdout)
            .ToList();
        Assert.All(shared, text => Assert.DoesNotMatch($"Byron|secret|{Path.GetFileName(_user.Root)}", text));
        Assert.Equal(2, shared.Count(text => text.Contains("*.npz", StringComparison.Ordinal)));
        (await _user.RunAsync("predict", "shared", "Ada Byron/secret/all.npz")).Succeeded();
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
