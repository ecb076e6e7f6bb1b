using System.Text.Json;
using EegSearch.EndToEnd.Tests.Harness;

namespace EegSearch.EndToEnd.Tests;

public sealed class WorkerCommandTests : IDisposable
{
    private readonly Workspace _workspace = new();

    [Fact]
    public async Task Doctor_FreshFolderInASmallContainer_PassesWithinItsLimitsAndMakesNoStore()
    {
        // These variables stand in for the limits that the runtime would read from the control groups.
        _workspace.Variables["DOTNET_PROCESSOR_COUNT"] = "16";
        _workspace.Variables["DOTNET_GCHeapHardLimit"] = "0x50000000";

        var checks = ChecksOf((await _workspace.RunAsync("doctor", "--device", "cpu", "--json")).Succeeded());

        Assert.Matches(@"^ok: \d+\.\d+", checks["libtorch"]);
        Assert.Contains("16 cores", checks["system"]);
        Assert.Equal("ok: a worker gets 1 slot on the CPU", checks["devices"]);
        Assert.StartsWith("skipped", checks["store"]);
        Assert.StartsWith("skipped", checks["server"]);
        Assert.False(Directory.Exists(Path.Combine(_workspace.Root, ".eegsearch")));
    }

    [Fact]
    public async Task DoctorAndWorker_AgainstACoordinator_ReportEachFaultAndDrainTheQueue()
    {
        var server = (await _workspace.StartCoordinatorAsync("store.db")).Url;
        (
            await _workspace.RunAsync(
                "submit",
                _workspace.Write("small.yaml", SearchFiles.Small()),
                "--server",
                server
            )
        ).Succeeded();
        var notes = _workspace.Write("notes.txt", new string('x', 500));

        var sound = ChecksOf(
            (
                await _workspace.RunAsync("doctor", "--server", server, "--database", "store.db", "--json")
            ).Succeeded()
        );
        Assert.EndsWith("accepts EEGSEARCH_TOKEN and EEGSEARCH_WORKER_TOKEN", sound["server"]);
        Assert.StartsWith("ok", sound["store"]);

        var worker = (
            await _workspace.RunAsync(
                "worker",
                "--server",
                server,
                "--exit-when-idle",
                "--log-format",
                "json"
            )
        ).Succeeded();
        var events = worker
            .Stderr.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => JsonElement.Parse(line).GetProperty("State"));
        var finished = events
            .Where(state => state.TryGetProperty("Epochs", out _))
            .Select(state => state.GetProperty("Attempt").GetInt64());
        Assert.Equal(10, finished.Distinct().Count());
        Assert.Empty(worker.Stdout);

        _workspace.Variables["EEGSEARCH_WORKER_TOKEN"] = Workspace.ClientToken;
        var unsound = await _workspace.RunAsync(
            "doctor",
            "--server",
            server,
            "--database",
            notes,
            "--cache",
            notes,
            "--device",
            "cuda:99",
            "--json"
        );
        Assert.Equal(1, unsound.ExitCode);
        Assert.All(["devices", "cache", "store", "server"], name =>
            Assert.StartsWith("failed", ChecksOf(unsound)[name])
        );
        Assert.DoesNotContain(Workspace.ClientToken, unsound.Stdout + unsound.Stderr);
    }

    [Fact]
    public async Task Plan_EstimateForOneSlot_IsTheSumOverAllTrials()
    {
        var plan = await _workspace.RunAsync(
            "plan",
            _workspace.Write("endless.yaml", SearchFiles.Endless),
            "--estimate",
            "--slots",
            "1",
            "--json"
        );

        var estimate = plan.Json.GetProperty("estimate");
        Assert.Equal(1, estimate.GetProperty("slots").GetInt32());
        Assert.True(
            estimate.GetProperty("seconds").GetDouble() > 1,
            "200,000 epochs take longer than a second."
        );
        Assert.Equal(
            estimate.GetProperty("slot_seconds").GetDouble(),
            estimate.GetProperty("seconds").GetDouble()
        );
    }

    public void Dispose() => _workspace.Dispose();

    private static Dictionary<string, string> ChecksOf(Outcome doctor) =>
        JsonElement
            .Parse(doctor.Stdout)
            .GetProperty("checks")
            .EnumerateArray()
            .ToDictionary(
                check => check.GetProperty("name").GetString()!,
                check => $"{check.GetProperty("status")}: {check.GetProperty("detail")}"
            );
}
