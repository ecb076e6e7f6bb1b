using Npgsql;

namespace EegSearch.Tests;

/// <summary>An empty PostgreSQL database on the server that scripts/test started, dropped with its test.</summary>
internal sealed class TestDatabase : IAsyncDisposable
{
    private readonly string _name = $"eegsearch_test_{Guid.NewGuid():N}";
    private readonly string _server;

    private TestDatabase(string server) => _server = server;

    public string Url =>
        new UriBuilder(_server) { Path = _name }
            .Uri
            .AbsoluteUri;

    public static async Task<TestDatabase> CreateAsync()
    {
        var server = Environment.GetEnvironmentVariable("EEGSEARCH_TEST_DATABASE");
        Assert.SkipWhen(string.IsNullOrEmpty(server), "Run scripts/test, or set EEGSEARCH_TEST_DATABASE.");
        var database = new TestDatabase(server);
        await RunAsync(server, $"CREATE DATABASE {database._name}");
        return database;
    }

    public static async Task<NpgsqlConnection> ConnectAsync(string url)
    {
        var settings = Coordinator.Store.Providers.PostgresUrl.Parse(url);
        settings.Pooling = false;
        var connection = new NpgsqlConnection(settings.ConnectionString);
        await connection.OpenAsync();
        return connection;
    }

    /// <summary>Runs SQL, and gives the first value that it returns as text.</summary>
    public static async Task<string?> RunAsync(string url, string sql)
    {
        await using var connection = await ConnectAsync(url);
        await using var command = new NpgsqlCommand(sql, connection);
        return (await command.ExecuteScalarAsync())?.ToString();
    }

    /// <summary>
    /// Sets whether new sessions are read-only. Making them so also ends the sessions that are not.
    /// </summary>
    public static async Task SetReadOnlyAsync(string url, bool readOnly)
    {
        await using var connection = await ConnectAsync(url);
        string[] statements =
        [
            "SET default_transaction_read_only = off",
            $"ALTER DATABASE {connection.Database} SET default_transaction_read_only = {readOnly}",
            $"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid() AND {readOnly}",
        ];
        foreach (var statement in statements)
        {
            await using var command = new NpgsqlCommand(statement, connection);
            await command.ExecuteNonQueryAsync();
        }
    }

    /// <summary>Shuts clients out and breaks their connections, or lets them in again.</summary>
    public async Task SetReachableAsync(bool reachable)
    {
        await RunAsync(_server, $"ALTER DATABASE {_name} ALLOW_CONNECTIONS {reachable}");
        await RunAsync(
            _server,
            $"SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = '{_name}' AND NOT {reachable}"
        );
    }

    public async ValueTask DisposeAsync() => await RunAsync(_server, $"DROP DATABASE {_name} WITH (FORCE)");
}
