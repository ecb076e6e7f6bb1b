using EegSearch.Shared.Input;
using Npgsql;

namespace EegSearch.Coordinator.Store.Providers;

/// <summary>Reads libpq's URLs. Errors never repeat the URL, since it may hold a password.</summary>
internal static class PostgresUrl
{
    private static readonly Dictionary<string, string> _options = new()
    {
        ["host"] = "Host",
        ["port"] = "Port",
        ["user"] = "Username",
        ["password"] = "Password",
        ["passfile"] = "Passfile",
        ["sslmode"] = "SSL Mode",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["connect_timeout"] = "Timeout",
        ["application_name"] = "Application Name",
        ["options"] = "Options",
        ["pool_size"] = "Maximum Pool Size",
    };

    public static NpgsqlConnectionStringBuilder Parse(string url)
    {
        // libpq leaves the host out for a socket, which Uri does not allow.
        var withHost = url.Replace(":///", "://localhost/", StringComparison.Ordinal)
            .Replace("@/", "@localhost/", StringComparison.Ordinal);
        if (
            !Uri.TryCreate(withHost, UriKind.Absolute, out var uri)
            || uri.AbsolutePath.Length <= 1
            || uri.Fragment.Length > 0
        )
        {
            throw new InputException(
                "--database",
                "Write the URL as postgresql://user@host:port/name, with any special characters in a password percent-encoded."
            );
        }

        var user = uri.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToArray();
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = uri.IdnHost,
            Port = uri.Port > 0 ? uri.Port : NpgsqlConnection.DefaultPort,
            Database = Uri.UnescapeDataString(uri.AbsolutePath[1..]),
            Username = user[0].Length > 0 ? user[0] : null,
            Password = user.ElementAtOrDefault(1),
            ApplicationName = "eegsearch",
            MaxPoolSize = 16,
            MaxAutoPrepare = 100,
            AutoPrepareMinUsages = 2,
            NoResetOnClose = true,
            CommandTimeout = 120,
            TcpKeepAlive = true,
            TcpKeepAliveTime = 30,
            TcpKeepAliveInterval = 5,
            GssEncryptionMode = GssEncryptionMode.Disable,
        };
        foreach (var option in uri.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            var pair = option.Split('=', 2).Select(Uri.UnescapeDataString).ToArray();
            Apply(settings, pair[0], pair.ElementAtOrDefault(1) ?? string.Empty);
        }

        return settings;
    }

    private static void Apply(NpgsqlConnectionStringBuilder settings, string name, string value)
    {
        if (!_options.TryGetValue(name, out var keyword))
        {
            throw new InputException(
                "--database",
                $"Unknown option '{name}' in the URL. {Spelling.Advise(name, _options.Keys)}"
            );
        }

        try
        {
            settings[keyword] =
                name == "sslmode" ? value.Replace("-", string.Empty, StringComparison.Ordinal) : value;
        }
        catch (ArgumentException)
        {
            throw new InputException(
                "--database",
                $"The URL's option '{name}' has a value that PostgreSQL clients do not take."
            );
        }
    }
}
