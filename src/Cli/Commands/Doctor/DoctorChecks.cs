using System.CommandLine;
using System.Runtime.InteropServices;
using EegSearch.Cli.Options;
using EegSearch.Cli.Service;
using EegSearch.Client;
using EegSearch.Coordinator;
using EegSearch.Shared;
using EegSearch.Shared.Input;
using EegSearch.Worker;
using EegSearch.Worker.Connection;
using EegSearch.Worker.Devices;
using Grpc.Core;

namespace EegSearch.Cli.Commands.Doctor;

/// <summary>
/// The checks of <c>doctor</c>. A failed check does not keep the other checks from running.
/// </summary>
internal sealed class DoctorChecks(ParseResult parsed, CancellationToken cancellation)
{
    private const double Gigabyte = 1L << 30;
    private const long LowDiskSpaceBytes = 2L << 30;

    private readonly WorkerOptions _options = WorkerCommand.ReadOptions(parsed);
    private readonly Machine _machine = Machine.Measure();
    private TorchSurvey? _torch;

    /// <summary>Where a worker would train, once libtorch and the devices have passed their checks.</summary>
    public SlotLayout? Layout { get; private set; }

    public async IAsyncEnumerable<CheckResult> RunAsync()
    {
        yield return new CheckResult(
            "system",
            CheckStatus.Ok,
            $"{RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}; {_machine.Cores} cores and "
                + $"{_machine.MemoryBytes / Gigabyte:0.#} GB of memory available; numerics version {Numerics.Version}"
        );
        yield return await CheckAsync("libtorch", TorchAsync);
        yield return await CheckAsync("devices", DevicesAsync);
        yield return await CheckAsync("cache", () => Task.FromResult(Cache()));
        yield return await CheckAsync("store", StoreAsync);
        yield return await CheckAsync("server", ServerAsync);
    }

    private static async Task<CheckResult> CheckAsync(string name, Func<Task<(CheckStatus, string)>> check)
    {
        try
        {
            var (status, detail) = await check();
            return new CheckResult(name, status, detail);
        }
        catch (Exception failure)
            when (failure is InputException or ServiceException or IOException or UnauthorizedAccessException)
        {
            return new CheckResult(name, CheckStatus.Failed, failure.Message);
        }
    }

    private async Task<(CheckStatus, string)> TorchAsync()
    {
        _torch = await WorkerChecks.TorchAsync(_options, cancellation);
        return (
            CheckStatus.Ok,
            $"{_torch.Version} loads in a trainer process; GPUs that it finds: {_torch.Gpus}"
        );
    }

    private async Task<(CheckStatus, string)> DevicesAsync()
    {
        var layout = await WorkerChecks.TestedLayoutAsync(_options, _machine, _torch, cancellation);
        Layout = _torch is null ? null : layout;
        return layout.Warning is { } warning
            ? (CheckStatus.Warning, warning)
            : (CheckStatus.Ok, $"a worker gets {layout}");
    }

    private (CheckStatus, string) Cache()
    {
        var cache = WorkerChecks.Cache(_options);
        var state =
            $"{cache.Folder} holds {Plural.Count(cache.Datasets, "dataset")} ({cache.Bytes / Gigabyte:0.#} GB), "
            + $"with {cache.FreeBytes / Gigabyte:0.#} GB free";
        return cache.FreeBytes < LowDiskSpaceBytes
            ? (CheckStatus.Warning, $"{state}. Free some space, or name another folder with --cache.")
            : (CheckStatus.Ok, state);
    }

    private async Task<(CheckStatus, string)> StoreAsync()
    {
        var store = SearchService.StoreOf(parsed);
        return store == SearchService.DefaultStore && !File.Exists(store)
            ? (CheckStatus.Skipped, $"there is none here yet; the first run makes {store}")
            : (
                CheckStatus.Ok,
                $"{await CoordinatorHost.CheckStoreAsync(store).WaitAsync(cancellation)} opens"
            );
    }

    private async Task<(CheckStatus, string)> ServerAsync()
    {
        if (CommonOptions.Server.Read(parsed) is not { } server)
        {
            return (CheckStatus.Skipped, "none is named by --server or EEGSEARCH_SERVER");
        }

        var authority = CommonOptions.CertificateAuthority.Read(parsed);
        var accepted = new List<string>();
        await TryTokenAsync(TokenFile.ClientVariable, TokenProbe.AsClientAsync);
        await TryTokenAsync(TokenFile.WorkerVariable, TokenProbe.AsWorkerAsync);
        return accepted.Count > 0
            ? (CheckStatus.Ok, $"{server} accepts {string.Join(" and ", accepted)}")
            : (
                CheckStatus.Failed,
                $"A server needs a token. Set {TokenFile.ClientVariable} or {TokenFile.WorkerVariable}."
            );

        async Task TryTokenAsync(string variable, Func<ServerConnection, CancellationToken, Task> probe)
        {
            if (CommonOptions.Variable(variable) is not { } token)
            {
                return;
            }

            using var connection = new ServerConnection(server, token, authority);
            try
            {
                await probe(connection, cancellation);
                accepted.Add(variable);
            }
            catch (RpcException failure) when (!cancellation.IsCancellationRequested)
            {
                throw new ServiceException(
                    $"With {variable}: {connection.Explain(failure).Message}",
                    failure
                );
            }
        }
    }
}
