using System.Text;
using EegSearch.Cli.Options;
using EegSearch.Cli.Terminal;
using EegSearch.Coordinator.Api;
using EegSearch.Shared.Input;

namespace EegSearch.Cli.Service;

/// <summary>
/// A coordinator's tokens. Tokens that the environment does not give are generated, and kept in a file that
/// only its owner can read.
/// </summary>
internal static class TokenFile
{
    public const string ClientVariable = "EEGSEARCH_TOKEN";
    public const string WorkerVariable = "EEGSEARCH_WORKER_TOKEN";

    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public static AccessTokens Resolve(string path)
    {
        var client = CommonOptions.Variable(ClientVariable)?.Trim();
        var worker = CommonOptions.Variable(WorkerVariable)?.Trim();
        if (client is null || worker is null)
        {
            var stored = ReadOrCreate(Path.GetFullPath(path));
            var which = (client, worker) switch
            {
                (null, null) => "The tokens are",
                (null, _) => "The client token is",
                _ => "The worker token is",
            };
            Output.Note(
                $"{which} in {Path.GetFullPath(path)} (only you can read it). Load it into a shell with 'source'."
            );
            (client, worker) = (client ?? stored[ClientVariable], worker ?? stored[WorkerVariable]);
        }

        if (client == worker)
        {
            throw new InputException(
                $"{ClientVariable} and {WorkerVariable} are the same. Give each role its own token."
            );
        }

        return
            client.Length > 0
            && worker.Length > 0
            && (client + worker).All(letter => letter is >= ' ' and <= '~')
            ? new AccessTokens(client, worker)
            : throw new InputException(
                "A token must be printable ASCII, such as the output of 'openssl rand -hex 32'."
            );
    }

    private static Dictionary<string, string> ReadOrCreate(string path)
    {
        if (!File.Exists(path))
        {
            Create(path);
        }

        if (
            !OperatingSystem.IsWindows()
            && (File.GetUnixFileMode(path) & ~(OwnerOnly | UnixFileMode.UserExecute)) != 0
        )
        {
            throw new InputException(
                path,
                "Others can read or change this file. Run 'chmod 600' on it, or delete it to get new tokens."
            );
        }

        var stored = File.ReadLines(path)
            .Select(line =>
                line.Replace("export ", string.Empty, StringComparison.Ordinal)
                    .Split('=', 2, StringSplitOptions.TrimEntries)
            )
            .Where(pair => pair.Length == 2)
            .DistinctBy(pair => pair[0])
            .ToDictionary(pair => pair[0], pair => pair[1].Trim('"', '\''));
        return stored.ContainsKey(ClientVariable) && stored.ContainsKey(WorkerVariable)
            ? stored
            : throw new InputException(
                path,
                $"It must set {ClientVariable} and {WorkerVariable}. Delete it to get new tokens."
            );
    }

    // The file is written whole and then moved, so that coordinators that start together all read the same
    // tokens.
    private static void Create(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        var draft = $"{path}.{Guid.NewGuid():N}";
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerOnly;
        }

        new FileStream(draft, options).Dispose();
        using (var file = new CheckedFileStream(draft, FileMode.Open, shownAs: path))
        {
            file.Write(
                Encoding.ASCII.GetBytes(
                    $"export {ClientVariable}={AccessTokens.NewToken()}\nexport {WorkerVariable}={AccessTokens.NewToken()}\n"
                )
            );
        }

        try
        {
            File.Move(draft, path, overwrite: false);
        }
        catch (IOException) when (File.Exists(path))
        {
            File.Delete(draft);
        }
    }
}
