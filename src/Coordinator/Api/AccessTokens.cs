using System.Security.Cryptography;
using System.Text;

namespace EegSearch.Coordinator.Api;

[Flags]
internal enum Roles
{
    None = 0,
    Client = 1,
    Worker = 2,
}

/// <summary>The secret of each role. It is no record, so that printing one shows neither.</summary>
public sealed class AccessTokens(string client, string worker)
{
    private readonly byte[] _client = Digest(client);
    private readonly byte[] _worker = Digest(worker);

    public string Client => client;

    public string Worker => worker;

    public static string NewToken() => RandomNumberGenerator.GetHexString(64, lowercase: true);

    public static AccessTokens CreateRandom() => new(NewToken(), NewToken());

    // Digests are compared, so the time taken tells nothing of a token's length either.
    internal Roles RoleOf(string token)
    {
        var digest = Digest(token);
        return (CryptographicOperations.FixedTimeEquals(digest, _client) ? Roles.Client : Roles.None)
            | (CryptographicOperations.FixedTimeEquals(digest, _worker) ? Roles.Worker : Roles.None);
    }

    private static byte[] Digest(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));
}
