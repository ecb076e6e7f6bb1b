using System.Diagnostics;
using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Tests;
using Npgsql;

namespace EegSearch.EndToEnd.Tests.Faults;

/// <summary>A separate PostgreSQL server for the fault tests, because they kill it.</summary>
internal sealed class PrivatePostgres : IDisposable
{
    private readonly string _home = Directory.CreateTempSubdirectory("eegsearch-faults-").FullName;
    private readonly string _port = Machine.FreePort();
    private readonly string _password = Guid.NewGuid().ToString("N");
    private RunningCommand? _server;
    private bool _hasTriggers;

    public string Url => $"postgresql://eegsearch:{_password}@127.0.0.1:{_port}/postgres";

    public IReadOnlyList<int> Processes => [_server!.Id, .. Machine.ChildrenOf(_server.Id)];

    public async Task CreateAsync()
    {
        await File.WriteAllTextAsync(Path.Combine(_home, "password"), _password);
        if (Environment.IsPrivilegedProcess)
        {
            using var chown = new RunningCommand(new ProcessStartInfo("chown", ["-R", "nobody", _home]));
            (await chown.EndsAsync()).Succeeded();
        }

        using var initdb = Run(
            "initdb",
            "--pgdata",
            "data",
            "--username",
            "eegsearch",
            "--pwfile",
            "password",
            "--auth",
            "scram-sha-256",
            "--encoding",
            "UTF8",
            "--no-locale",
            "--no-sync"
        );
        (await initdb.EndsAsync()).Succeeded();
        await StartAsync();
    }

    public Task StartAsync() =>
        Eventually.HoldsAsync(
            async () =>
            {
                // PostgreSQL refuses to start until every process of the killed server has exited.
                if (_server is null or { HasExited: true })
                {
                    _server?.Dispose();
                    _server = Run(
                        "postgres",
                        "-D",
                        "data",
                        "-p",
                        _port,
                        "-c",
                        "listen_addresses=127.0.0.1",
                        "-c",
                        "unix_socket_directories=",
                        "-c",
                        "recovery_init_sync_method=syncfs"
                    );
                }

                try
                {
                    return await TestDatabase.RunAsync(Url, "SELECT 1") == "1";
                }
                catch (NpgsqlException)
                {
                    return false;
                }
            },
            "PostgreSQL started"
        );

    /// <summary>Kills every process of the server, or asks for a fast shutdown.</summary>
    public async Task StopAsync(Signal signal)
    {
        foreach (var process in signal == Signal.Kill ? Processes : [_server!.Id])
        {
            RunningCommand.Send(process, signal);
        }

        await _server!.EndsAsync();
    }

    /// <summary>Makes every session read-only for a while, as a standby's are.</summary>
    public async Task RefuseWritesAsync(TimeSpan time)
    {
        await TestDatabase.SetReadOnlyAsync(Url, true);
        await Task.Delay(time);
        await TestDatabase.SetReadOnlyAsync(Url, false);
    }

    /// <summary>
    /// For a while, fails writes of blobs, epochs and units' trials as a full disk does: in mid-transaction.
    /// </summary>
    public async Task FailWritesAsync(TimeSpan time)
    {
        var tables = ((string[])["blob_chunks", "epochs", "unit_trials"]).Select(table =>
            $"CREATE OR REPLACE TRIGGER full_disk BEFORE INSERT ON {table} EXECUTE FUNCTION full_disk()"
        );
        await TestDatabase.RunAsync(
            Url,
            $"""
            CREATE OR REPLACE FUNCTION full_disk() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                IF clock_timestamp() < to_timestamp({(
                DateTimeOffset.UtcNow + time
            ).ToUnixTimeMilliseconds()} / 1000.0) THEN
                    RAISE disk_full;
                END IF;
                RETURN NULL;
            END $$
            """
        );
        foreach (var trigger in _hasTriggers ? [] : tables)
        {
            await TestDatabase.RunAsync(Url, trigger);
        }

        _hasTriggers = true;
        await Task.Delay(time);
    }

    public void Dispose()
    {
        _server?.Send(Signal.Interrupt);
        _server?.EndsAsync().Wait();
        _server?.Dispose();
        Directory.Delete(_home, recursive: true);
    }

    // PostgreSQL refuses to run as root. setpriv replaces itself with the program, so the started process is
    // the server itself.
    private RunningCommand Run(string program, params string[] arguments)
    {
        string[] command = Environment.IsPrivilegedProcess
            ?
            [
                Machine.Require("setpriv"),
                "--reuid=nobody",
                "--regid=65534",
                "--clear-groups",
                Machine.Require(program),
                .. arguments,
            ]
            : [Machine.Require(program), .. arguments];
        return new RunningCommand(
            new ProcessStartInfo(command[0], command[1..]) { WorkingDirectory = _home }
        );
    }
}
