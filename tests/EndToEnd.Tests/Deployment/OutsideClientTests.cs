using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Tests;

namespace EegSearch.EndToEnd.Tests.Deployment;

public sealed class OutsideClientTests : IDisposable
{
    private const string Python = "/usr/bin/python3";

    private readonly Workspace _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task PythonClient_GeneratedFromTheProtoFiles_FollowsASearchThatASlurmTaskWorksOff()
    {
        Assert.SkipUnless(
            File.Exists(Python)
                && (await _user.StartProgram(Python, "-c", "import grpc_tools").EndsAsync()).ExitCode == 0,
            "Python's grpcio-tools is not installed."
        );
        var protos = Path.Combine(Repository.Root, "src", "Protos");
        string[] generate =
        [
            "-m",
            "grpc_tools.protoc",
            "-I",
            protos,
            "--python_out",
            ".",
            "--grpc_python_out",
            ".",
            .. Directory.GetFiles(protos, "*.proto", SearchOption.AllDirectories),
        ];
        (await _user.StartProgram(Python, generate).EndsAsync()).Succeeded();
        var coordinator = await _user.StartCoordinatorAsync("searches.db");
        var file = _user.Write("search.yaml", SearchFiles.Small());
        _user.Variables["PYTHONPATH"] = _user.Root;
        _user.Variables["no_grpc_proxy"] = "127.0.0.1";

        var client = _user.StartProgram(
            Python,
            Path.Combine(Repository.Root, "examples", "client.py"),
            new Uri(coordinator.Url).Authority,
            file
        );
        await client.SaysAsync("running");
        _user.Variables["EEGSEARCH_SERVER"] = coordinator.Url;
        _user.Variables["EEGSEARCH"] = Path.ChangeExtension(Workspace.Program, null);
        _user.Variables["EEGSEARCH_DEVICE"] = "cpu";
        _user.Variables["SLURM_TMPDIR"] = _user.Root;
        (
            await _user.StartProgram("bash", DeployFolder.PathOf("slurm/workers.sbatch")).EndsAsync()
        ).Succeeded();

        var followed = await client.EndsAsync();
        Assert.Equal(("finished", 10), (followed.Json.State(), followed.Json.Count("trials")));
        Assert.Equal((await _user.RunAsync("run", file, "--json")).Json.Accuracy(), followed.Json.Accuracy());
    }
}
