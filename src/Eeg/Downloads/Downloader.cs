using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Downloads;

/// <summary>
/// Fetches files below one address, carrying on where a broken transfer stopped and trying again after a failure.
/// </summary>
internal sealed class Downloader(Uri root, TimeSpan firstWait) : IDisposable
{
    private const int Attempts = 5;
    private const int MaxTextBytes = 16 << 20;
    private const long MaxFileBytes = 1L << 30;

    private static readonly TimeSpan _silence = TimeSpan.FromSeconds(60);

    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = !root.IsLoopback })
    {
        Timeout = _silence,
        MaxResponseContentBufferSize = MaxTextBytes,
    };

    public async Task<string> ReadTextAsync(string name, CancellationToken cancellation)
    {
        var text = string.Empty;
        await RetryAsync(
            name,
            async () =>
                text = TextFile.Decode(await _client.GetByteArrayAsync(new Uri(root, name), cancellation)),
            () => 0,
            cancellation
        );
        return text;
    }

    /// <summary>False where the file was there already. It takes its name only once its checksum is right.</summary>
    public async Task<bool> FetchAsync(
        string name,
        string path,
        string hash,
        Action<int> received,
        CancellationToken cancellation
    )
    {
        if (File.Exists(path) && await MatchesAsync(path, hash, cancellation))
        {
            return false;
        }

        var partial = path + ".partial";
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        await RetryAsync(
            name,
            AttemptAsync,
            () => File.Exists(partial) ? new FileInfo(partial).Length : 0,
            cancellation
        );
        File.Move(partial, path, overwrite: true);
        return true;

        async Task AttemptAsync()
        {
            await TransferAsync(name, partial, received, cancellation);
            if (!await MatchesAsync(partial, hash, cancellation))
            {
                File.Delete(partial);
                throw new InvalidDataException("Its checksum is not the published one");
            }
        }
    }

    public void Dispose() => _client.Dispose();

    private static async Task<bool> MatchesAsync(string path, string hash, CancellationToken cancellation)
    {
        await using var file = File.OpenRead(path);
        return Convert
            .ToHexString(await SHA256.HashDataAsync(file, cancellation))
            .Equals(hash, StringComparison.OrdinalIgnoreCase);
    }

    private async Task TransferAsync(
        string name,
        string partial,
        Action<int> received,
        CancellationToken cancellation
    )
    {
        await using var file = new FileStream(
            partial,
            FileMode.OpenOrCreate,
            FileAccess.Write,
            FileShare.None
        );
        using var request = new HttpRequestMessage(HttpMethod.Get, new Uri(root, name));
        request.Headers.Range = file.Length > 0 ? new RangeHeaderValue(file.Length, null) : null;
        using var response = await _client.SendAsync(
            request,
            HttpCompletionOption.ResponseHeadersRead,
            cancellation
        );
        if (response.StatusCode == HttpStatusCode.RequestedRangeNotSatisfiable)
        {
            // All of it is here, or too much. The checksum tells which.
            return;
        }

        response.EnsureSuccessStatusCode();

        // A server may ignore the range and send everything.
        file.SetLength(response.StatusCode == HttpStatusCode.PartialContent ? file.Length : 0);
        file.Seek(0, SeekOrigin.End);
        await using var body = await response.Content.ReadAsStreamAsync(cancellation);
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var buffer = new byte[1 << 16];
        waiting.CancelAfter(_silence);
        while (
            file.Position < MaxFileBytes && await ReadAsync(body, buffer, waiting.Token) is > 0 and var count
        )
        {
            waiting.CancelAfter(_silence);
            await file.WriteAsync(buffer.AsMemory(0, count), cancellation);
            received(count);
        }
    }

    // A broken connection is worth another try. A full disk, which throws the same type, is not.
    private static async Task<int> ReadAsync(Stream body, byte[] buffer, CancellationToken cancellation)
    {
        try
        {
            return await body.ReadAsync(buffer, cancellation);
        }
        catch (IOException broken)
        {
            throw new HttpRequestException("The connection broke", broken);
        }
    }

    // An attempt that got further than any before it is not counted, so a poor line still finishes.
    private async Task RetryAsync(
        string name,
        Func<Task> attempt,
        Func<long> reached,
        CancellationToken cancellation
    )
    {
        for (var (failures, furthest) = (0, reached()); ; )
        {
            try
            {
                await attempt();
                return;
            }
            catch (Exception error)
                when (!cancellation.IsCancellationRequested
                    && error is HttpRequestException or InvalidDataException or OperationCanceledException
                )
            {
                (failures, furthest) =
                    reached() > furthest ? (failures, reached()) : (failures + 1, furthest);
                var hopeless =
                    error is HttpRequestException { StatusCode: { } status }
                    && (int)status is >= 400 and < 500 and not (408 or 429);
                if (hopeless || failures >= Attempts)
                {
                    var cause =
                        error is OperationCanceledException
                            ? "The server stopped answering"
                            : error.Message.TrimEnd('.');
                    throw new ServiceException(
                        $"{name} could not be fetched from {root.Host}. {cause}. Run the same command again to carry on.",
                        error
                    );
                }

                await Task.Delay(firstWait * Math.Pow(2, failures - 1), cancellation);
            }
        }
    }
}
