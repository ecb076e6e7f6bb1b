using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace EegSearch.EndToEnd.Tests.Harness;

/// <summary>What the machine that runs the tests has: programs, ports and processes.</summary>
internal static class Machine
{
    private static int _lastPort = 10_000 + (Environment.ProcessId % 90 * 100);

    /// <summary>
    /// The path of an external program that a test checks against. Skips the test if the program is missing.
    /// </summary>
    public static string Require(string program)
    {
        var folders =
            $"{Environment.GetEnvironmentVariable("EEGSEARCH_TEST_POSTGRES_BIN")}:{Environment.GetEnvironmentVariable("PATH")}";
        var path = folders
            .Split(':', StringSplitOptions.RemoveEmptyEntries)
            .Select(folder => Path.Combine(folder, program))
            .FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, $"{program} is not installed.");
        return path;
    }

    /// <summary>
    /// A port below the range that the system hands out, so that it is still free when a server restarts on
    /// it.
    /// </summary>
    public static string FreePort()
    {
        while (true)
        {
            var port = Interlocked.Increment(ref _lastPort);
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, port);
                listener.Start();
                return port.ToString(CultureInfo.InvariantCulture);
            }
            catch (SocketException)
            {
                // This port is in use, so the next port is tried.
            }
        }
    }

    public static IReadOnlyList<int> ChildrenOf(int process)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Processes are found through /proc.");
        return
        [
            .. Directory
                .EnumerateDirectories("/proc")
                .Select(folder => int.TryParse(Path.GetFileName(folder), out var id) ? id : 0)
                .Where(id => id > 0 && Stat(id) is [not "Z", var parent, ..] && parent == $"{process}"),
        ];
    }

    public static bool IsAlive(int process) => Stat(process) is [not "Z", ..];

    public static HttpClient Http(string address) =>
        new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(address) };

    /// <summary>Null while nothing listens.</summary>
    public static async Task<HttpStatusCode?> StatusOfAsync(this HttpClient http, string path)
    {
        try
        {
            using var response = await http.GetAsync(path);
            return response.StatusCode;
        }
        catch (HttpRequestException)
        {
            return null;
        }
    }

    // The fields after the program's name: the state, the parent, and so on.
    private static string[] Stat(int process)
    {
        try
        {
            var stat = File.ReadAllText($"/proc/{process}/stat");
            return stat[(stat.LastIndexOf(')') + 1)..].Split(' ', StringSplitOptions.RemoveEmptyEntries);
        }
        catch (IOException)
        {
            return [];
        }
    }
}
