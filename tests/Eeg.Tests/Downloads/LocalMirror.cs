using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;

namespace EegSearch.Eeg.Tests.Downloads;

internal enum Fault
{
    None,
    Busy,
    BreakOff,
    Corrupt,
    IgnoreRange,
    Absent,
}

/// <summary>A web server on loopback with two subjects of two runs, which misbehaves on request.</summary>
internal sealed class LocalMirror : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public LocalMirror()
    {
        _listener.Start();
        _ = ServeAsync();
    }

    public static string[] Names { get; } =
    ["S001/S001R04.edf", "S001/S001R08.edf", "S002/S002R04.edf", "S002/S002R08.edf"];

    public Uri Address => new($"http://{_listener.LocalEndpoint}/data");

    /// <summary>Each request for a recording takes the next fault from this queue.</summary>
    public ConcurrentQueue<Fault> Faults { get; } = [];

    /// <summary>The first byte asked for, in each request of a recording.</summary>
    public ConcurrentQueue<int> Offsets { get; } = [];

    /// <summary>Other files to serve in place of the usual ones, with null for a name that is absent.</summary>
    public Func<string, byte[]?>? Files { get; init; }

    public static byte[] Content(string name) =>
        Encoding.ASCII.GetBytes(string.Concat(Enumerable.Range(0, 1000).Select(at => $"{name}{at:0000}")));

    public void Dispose() => _listener.Dispose();

    private async Task ServeAsync()
    {
        while (true)
        {
            using var client = await _listener.AcceptTcpClientAsync();
            using var reader = new StreamReader(client.GetStream());
            var lines = new List<string>();
            while (await reader.ReadLineAsync() is { Length: > 0 } line)
            {
                lines.Add(line);
            }

            var range = lines
                .Find(line => line.StartsWith("Range:", StringComparison.Ordinal))
                ?.Split('=', '-')[1]
                ?? "0";
            await client
                .GetStream()
                .WriteAsync(
                    Answer(
                        lines[0].Split(' ')[1]["/data/".Length..],
                        int.Parse(range, CultureInfo.InvariantCulture)
                    )
                );
        }
    }

    private byte[] Answer(string name, int offset)
    {
        static byte[] Response(int status, byte[] body) =>
            [
                .. Encoding.ASCII.GetBytes(
                    $"HTTP/1.1 {status} -\r\nContent-Length: {body.Length}\r\nConnection: close\r\n\r\n"
                ),
                .. body,
            ];
        if (Files is not null)
        {
            return Files(Uri.UnescapeDataString(name)) is { } file ? Response(200, file) : Response(404, []);
        }

        if (name == "SHA256SUMS.txt")
        {
            var sums = Names
                .Append("../outside.edf")
                .Select(each => $"{Convert.ToHexStringLower(SHA256.HashData(Content(each)))} {each}\n");
            return Response(200, Encoding.ASCII.GetBytes(string.Concat(sums)));
        }

        Offsets.Enqueue(offset);
        var rest = Response(
            offset == 0 ? 200
                : offset < Content(name).Length ? 206
                : 416,
            Content(name)[offset..]
        );
        return (Faults.TryDequeue(out var fault) ? fault : Fault.None) switch
        {
            Fault.Busy => Response(503, []),
            Fault.Absent => Response(404, []),
            Fault.BreakOff => rest[..^5000],
            Fault.Corrupt => [.. rest[..^1], 0],
            Fault.IgnoreRange => Response(200, Content(name)),
            _ => rest,
        };
    }
}
