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

/// <summary>
/// The secret token of each role. This is a class and not a record, so that <c>ToString</c> does not print
/// the tokens.
/// </summary>
public sealed class AccessTokens(string client, string worker)
{
    private readonly byte[] _client = Digest(client);
    private readonly byte[] _worker = Digest(worker);

    public string Client => client;

    public string Worker => worker;

    public static string NewToken() => RandomNumberGenerator.GetHexString(64, lowercase: true);

    public static AccessTokens CreateRandom() => new(NewToken(), NewToken());

    // Digests are compared instead of tokens, so that the time taken does not reveal a token's length either.
    internal Roles RoleOf(string token)
    {
        var digest = Digest(token);
        return (CryptographicOperations.FixedTimeEquals(digest, _client) ? Roles.Client : Roles.None)
            | (CryptographicOperations.FixedTimeEquals(digest, _worker) ? Roles.Worker : Roles.None);
    }

    private static byte[] Digest(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));
}
