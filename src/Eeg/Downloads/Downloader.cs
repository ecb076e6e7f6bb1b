using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using EegSearch.Shared.Input;
using Polly;
using Polly.Retry;

namespace EegSearch.Eeg.Downloads;

/// <summary>
/// Fetches files below one address, carrying on where a broken transfer stopped and trying again after a
/// failure.
/// </summary>
internal sealed class Downloader(Uri root, TimeSpan firstRetryDelay, TimeProvider time) : IDisposable
{
    private const int MaxRetries = 4;
    private const int MaxTextBytes = 16 << 20;
    private const long MaxFileBytes = 8L << 30;

    private static readonly TimeSpan _timeout = TimeSpan.FromSeconds(60);

    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = !root.IsLoopback })
    {
        Timeout = _timeout,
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

    /// <summary>
    /// Returns false if the file was already there. A download gets its final name only once it is whole, and
    /// its checksum, if it has one, is right.
    /// </summary>
    public async Task<bool> FetchAsync(
        string name,
        string path,
        string? hash,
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
            await TransferAsync(name, partial, hash is not null, received, cancellation);
            if (!await MatchesAsync(partial, hash, cancellation))
            {
                File.Delete(partial);
                throw new InvalidDataException("Its checksum is not the published one");
            }
        }
    }

    public void Dispose() => _client.Dispose();

    private static async Task<bool> MatchesAsync(string path, string? hash, CancellationToken cancellation)
    {
        if (hash is null)
        {
            return true;
        }

        await using var file = File.OpenRead(path);
        return Convert
            .ToHexString(await SHA256.HashDataAsync(file, cancellation))
            .Equals(hash, StringComparison.OrdinalIgnoreCase);
    }

    private async Task TransferAsync(
        string name,
        string partial,
        bool hasChecksum,
        Action<int> received,
        CancellationToken cancellation
    )
    {
        await using var file = new CheckedFileStream(partial, FileMode.OpenOrCreate);
        using var request = new HttpRequestMessage(HttpMethod.Get, new Uri(root, name));
        request.Headers.Range = file.Length > 0 ? new RangeHeaderValue(file.Length, null) : null;
        using var response = await _client.SendAsync(
            request,
            HttpCompletionOption.ResponseHeadersRead,
            cancellation
        );
        if (response.StatusCode == HttpStatusCode.RequestedRangeNotSatisfiable)
        {
            // The partial file is either complete or too long. A checksum tells which, and so does the length.
            if (hasChecksum || response.Content.Headers.ContentRange?.Length == file.Length)
            {
                return;
            }

            file.SetLength(0);
            throw new InvalidDataException("What was fetched before does not fit the file");
        }

        response.EnsureSuccessStatusCode();
        if (response.Content.Headers.ContentType?.MediaType == "text/html")
        {
            throw new InvalidDataException("The server sent a web page in its place");
        }

        // A server may ignore the range and send everything.
        file.SetLength(response.StatusCode == HttpStatusCode.PartialContent ? file.Length : 0);
        file.Seek(0, SeekOrigin.End);
        await using var body = await response.Content.ReadAsStreamAsync(cancellation);
        using var timeout = new CancellationTokenSource(Timeout.InfiniteTimeSpan, time);
        using var reading = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
        var buffer = new byte[1 << 16];
        timeout.CancelAfter(_timeout);
        while (await ReadAsync(body, buffer, reading.Token) is > 0 and var count)
        {
            if (file.Position > MaxFileBytes)
            {
                throw new ServiceException(
                    $"{name} from {root.Host} is far larger than any file of the data set. Check the address."
                );
            }

            timeout.CancelAfter(_timeout);
            await file.WriteAsync(buffer.AsMemory(0, count), cancellation);
            received(count);
        }
    }

    // A broken connection and a full disk both throw IOException. Read errors are wrapped so that only they
    // are retried.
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

    private static bool IsTransferError(Exception error) =>
        error is HttpRequestException or InvalidDataException or OperationCanceledException;

    private static bool IsClientError(Exception error) =>
        error is HttpRequestException { StatusCode: { } status }
        && (int)status is >= 400 and < 500 and not (408 or 429);

    private async Task RetryAsync(
        string name,
        Func<Task> attempt,
        Func<long> bytesOnDisk,
        CancellationToken cancellation
    )
    {
        var furthest = bytesOnDisk();
        var afterFailure = new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<Exception>(IsTransient),
            MaxRetryAttempts = MaxRetries,
            BackoffType = DelayBackoffType.Exponential,
            Delay = firstRetryDelay,
        };

        // An attempt that got further than any before it does not count as a failure, so that a download over a poor
        // connection still finishes.
        var afterProgress = new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<Exception>(error =>
                IsTransient(error) && GotFurther()
            ),
            MaxRetryAttempts = int.MaxValue,
            Delay = firstRetryDelay / 2,
        };
        var retries = new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(afterFailure)
            .AddRetry(afterProgress)
            .Build();
        try
        {
            await retries.ExecuteAsync(async _ => await attempt(), cancellation);
        }
        catch (Exception error) when (IsTransferError(error) && !cancellation.IsCancellationRequested)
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

        bool IsTransient(Exception error) =>
            IsTransferError(error) && !IsClientError(error) && !cancellation.IsCancellationRequested;

        bool GotFurther()
        {
            var before = furthest;
            furthest = Math.Max(before, bytesOnDisk());
            return furthest > before;
        }
    }
}
