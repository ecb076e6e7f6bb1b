using System.Globalization;
using System.Text.RegularExpressions;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Downloads;

/// <summary>How far a download has come. <c>Bytes</c> counts what this call has received.</summary>
public sealed record DownloadProgress(int Files, int Done, int AlreadyThere, long Bytes);

/// <summary>Downloads PhysioNet's EEG Motor Movement/Imagery data set (Schalk and others 2004).</summary>
/// <param name="Source">The folder that holds SHA256SUMS.txt and the subjects' folders.</param>
/// <param name="Folder">Where the subjects' folders go.</param>
public sealed partial record PhysioNetDownload(Uri Source, string Folder)
{
    public const string Home = "https://physionet.org/files/eegmmidb/1.0.0/";

    private const int MaxParallelDownloads = 4;

    /// <summary>Null for all.</summary>
    public IReadOnlyList<int>? Subjects { get; init; }

    public IReadOnlyList<int>? Runs { get; init; }

    /// <summary>The wait before the first retry. The wait doubles with each further retry.</summary>
    internal TimeSpan FirstRetryDelay { get; init; } = TimeSpan.FromSeconds(1);

    public async Task<DownloadProgress> RunAsync(
        Action<DownloadProgress> report,
        CancellationToken cancellation
    )
    {
        var root = new Uri(Source.AbsoluteUri.TrimEnd('/') + "/");
        using var client = new Downloader(root, FirstRetryDelay, TimeProvider.System);
        var files = Choose(await client.ReadTextAsync("SHA256SUMS.txt", cancellation));
        var (progress, gate) = (new DownloadProgress(files.Count, 0, 0, 0), new Lock());
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = MaxParallelDownloads,
            CancellationToken = cancellation,
        };
        await Parallel.ForEachAsync(files, options, async (file, stopping) =>
        {
            var fetched = await client.FetchAsync(
                file.Name,
                Path.Combine(Folder, file.Name),
                file.Hash,
                bytes => Update(now => now with { Bytes = now.Bytes + bytes }),
                stopping
            );
            Update(now =>
                now with
                {
                    Done = now.Done + 1,
                    AlreadyThere = now.AlreadyThere + (fetched ? 0 : 1),
                }
            );
        });
        return progress;

        void Update(Func<DownloadProgress, DownloadProgress> change)
        {
            lock (gate)
            {
                report(progress = change(progress));
            }
        }
    }

    // Only file names of the expected form are taken from the server, so that no name can lead out of the
    // folder.
    private List<(string Name, string Hash)> Choose(string checksums)
    {
        static int Number(Match entry, string group) =>
            int.Parse(entry.Groups[group].ValueSpan, CultureInfo.InvariantCulture);
        var entries = Entry().Matches(checksums).DistinctBy(entry => entry.Groups["name"].Value).ToList();
        if (entries.Count == 0)
        {
            throw new ServiceException(
                $"SHA256SUMS.txt at {Source.Host} lists no recordings. Check the address."
            );
        }

        foreach (var (kind, wanted) in new[] { ("subject", Subjects), ("run", Runs) })
        {
            var known = entries.Select(entry => Number(entry, kind)).ToHashSet();
            if (wanted?.Except(known).ToList() is [var absent, ..])
            {
                throw new InputException(
                    $"There is no {kind} {absent}. The {kind}s go from {known.Min()} to {known.Max()}."
                );
            }
        }

        return
        [
            .. entries
                .Where(entry =>
                    Subjects?.Contains(Number(entry, "subject")) != false
                    && Runs?.Contains(Number(entry, "run")) != false
                )
                .Select(entry => (entry.Groups["name"].Value, entry.Groups["hash"].Value)),
        ];
    }

    [GeneratedRegex(
        @"^(?<hash>[0-9a-fA-F]{64}) +\*?(\./)?(?<name>S(?<subject>[0-9]{3})/S\k<subject>R(?<run>[0-9]{2})\.edf)\r?$",
        RegexOptions.Multiline
    )]
    private static partial Regex Entry();
}
