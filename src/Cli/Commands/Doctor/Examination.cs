using System.CommandLine;
using System.Runtime.InteropServices;
using EegSearch.Cli.Service;
using EegSearch.Coordinator;
using EegSearch.Protos;
using EegSearch.Shared;
using EegSearch.Shared.Input;
using EegSearch.Worker;
using EegSearch.Worker.Connection;
using EegSearch.Worker.Devices;
using Grpc.Core;

namespace EegSearch.Cli.Commands.Doctor;

/// <summary>The checks of <c>doctor</c>. One that fails does not keep the others from running.</summary>
internal sealed class Examination(ParseResult parsed, CancellationToken cancellation)
{
    private const double Gigabyte = 1L << 30;
    private const long LittleDiskSpace = 2L << 30;

    private readonly WorkerOptions _options = WorkerCommand.ReadOptions(parsed);
    private readonly Machine _machine = Machine.Measure();
    private TorchSurvey? _torch;

    public async IAsyncEnumerable<Finding> RunAsync()
    {
        yield return new Finding(
            "system",
            Verdict.Ok,
            $"{RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}; {_machine.Cores} cores and "
                + $"{_machine.MemoryBytes / Gigabyte:0.#} GB of memory available; numerics version {Numerics.Version}"
        );
        yield return await CheckAsync("libtorch", TorchAsync);
        yield return await CheckAsync("devices", () => Task.FromResult(Devices()));
        yield return await CheckAsync("cache", () => Task.FromResult(Cache()));
        yield return await CheckAsync("store", StoreAsync);
        yield return await CheckAsync("server", ServerAsync);
    }

    private static async Task<Finding> CheckAsync(string name, Func<Task<(Verdict, string)>> check)
    {
        try
        {
            var (verdict, detail) = await check();
            return new Finding(name, verdict, detail);
        }
        catch (Exception failure)
            when (failure is InputException or ServiceException or IOException or UnauthorizedAccessException)
        {
            return new Finding(name, Verdict.Failed, failure.Message);
        }
    }

    private async Task<(Verdict, string)> TorchAsync()
    {
        _torch = await WorkerChecks.TorchAsync(_options, cancellation);
        return (
            Verdict.Ok,
            $"{_torch.Version} loads in a trainer process; GPUs that it finds: {_torch.Gpus}"
        );
    }

    private (Verdict, string) Devices()
    {
        var layout = WorkerChecks.Layout(_options, _machine, _torch?.Gpus ?? 0);
        return layout.Warning is { } warning
            ? (Verdict.Warning, warning)
            : (Verdict.Ok, $"a worker gets {layout}");
    }

    private (Verdict, string) Cache()
    {
        var cache = WorkerChecks.Cache(_options);
        var state =
            $"{cache.Folder} holds {Plural.Count(cache.Datasets, "dataset")} ({cache.Bytes / Gigabyte:0.#} GB), "
            + $"with {cache.FreeBytes / Gigabyte:0.#} GB free";
        return cache.FreeBytes < LittleDiskSpace
            ? (Verdict.Warning, $"{state}. Free some space, or name another folder with --cache.")
            : (Verdict.Ok, state);
    }

    private async Task<(Verdict, string)> StoreAsync()
    {
        var store = SearchService.StoreOf(parsed);
        return store == SearchService.DefaultStore && !File.Exists(store)
            ? (Verdict.Skipped, $"there is none here yet; the first run makes {store}")
            : (Verdict.Ok, $"{await CoordinatorHost.CheckStoreAsync(store).WaitAsync(cancellation)} opens");
    }

    private async Task<(Verdict, string)> ServerAsync()
    {
        if (CommonOptions.Server.Read(parsed) is not { } server)
        {
            return (Verdict.Skipped, "none is named by --server or EEGSEARCH_SERVER");
        }

        var authority = CommonOptions.CertificateAuthority.Read(parsed);
        var accepted = new List<string>();
        await TryTokenAsync(TokenFile.ClientVariable, async (invoker, call) =>
            await new Searches.SearchesClient(invoker).ListAsync(new ListRequest { Limit = 1 }, call)
        );

        // No search has this id, so the claim tries the token and the numerics version without taking a trial.
        var claim = new ClaimRequest
        {
            Worker = "doctor",
            NumericsVersion = Numerics.Version,
            Search = "-",
        };
        await TryTokenAsync(TokenFile.WorkerVariable, async (invoker, call) =>
            await new Workers.WorkersClient(invoker).ClaimAsync(claim, call)
        );
        return accepted.Count > 0
            ? (Verdict.Ok, $"{server} accepts {string.Join(" and ", accepted)}")
            : (
                Verdict.Failed,
                $"A server needs a token. Set {TokenFile.ClientVariable} or {TokenFile.WorkerVariable}."
            );

        async Task TryTokenAsync(string variable, Func<CallInvoker, CallOptions, Task> call)
        {
            if (CommonOptions.Variable(variable) is not { } token)
            {
                return;
            }

            using var connection = new ServerConnection(server, token, authority);
            try
            {
                var deadline = DateTime.UtcNow.AddSeconds(20);
                await call(
                    connection.Invoker,
                    new CallOptions(deadline: deadline, cancellationToken: cancellation)
                );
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
