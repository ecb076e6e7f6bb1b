using System.Security.Cryptography;
using System.Text;

namespace EegSearch.Coordinator.Api;

/// <summary>The names are stored, and are what <c>token create --role</c> takes.</summary>
internal enum Role
{
    Viewer,
    User,
    Admin,
    Worker,
}

/// <summary>
/// The two shared tokens. The client token has the rights of an admin. This is a class and not a record, so that <c>ToString</c> does not print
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
    internal bool Gives(Role role, string token) =>
        role is Role.Admin or Role.Worker
        && CryptographicOperations.FixedTimeEquals(Digest(token), role == Role.Admin ? _client : _worker);

    private static byte[] Digest(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));
}
