using System.IO.Compression;
using System.Net;
using System.Text.RegularExpressions;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Downloads;

/// <summary>Fetches a public data set. Names come from <see cref="PublicDatasets"/> alone, so no server can lead a file out of the folder.</summary>
/// <param name="dataset">What to fetch.</param>
/// <param name="source">Its address, or that of a copy.</param>
/// <param name="folder">Where its files go.</param>
internal sealed partial class DatasetDownload(PublicDataset dataset, Uri source, string folder)
{
    private const string Checksums = "SHA256SUMS.txt";
    private const int MaxParallelDownloads = 4;

    /// <summary>Null for all.</summary>
    public IReadOnlyList<int>? Subjects { get; init; }

    public IReadOnlyList<int>? Runs { get; init; }

    /// <summary>The wait before the first retry. The wait doubles with each further retry.</summary>
    public TimeSpan FirstRetryDelay { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Whether the files were compared with published checksums.</summary>
    public bool WasChecked { get; private set; }

    /// <summary>The runs of the files that were fetched.</summary>
    public IReadOnlyList<int> FetchedRuns { get; private set; } = [];

    public async Task<DownloadProgress> RunAsync(
        Action<DownloadProgress> report,
        CancellationToken cancellation
    )
    {
        using var client = new Downloader(
            new Uri(source.AbsoluteUri.TrimEnd('/') + "/"),
            FirstRetryDelay,
            TimeProvider.System
        );
        var hashes = dataset.HasChecksums ? await ReadChecksumsAsync(client, cancellation) : null;
        var files = Choose([.. dataset.Files.Where(file => hashes?.ContainsKey(file.Name) != false)]);
        (WasChecked, FetchedRuns) = (
            hashes is not null,
            [.. files.Select(file => file.Run).OfType<int>().Distinct()]
        );
        var (progress, gate) = (new DownloadProgress(files.Count, 0, 0, 0), new Lock());
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = MaxParallelDownloads,
            CancellationToken = cancellation,
        };
        await Parallel.ForEachAsync(files, options, async (file, stopping) =>
        {
            var path = Path.Combine(folder, file.Members.Length > 0 ? $"{file.Name}.zip" : file.Name);
            var isUnpacked =
                file.Members.Length > 0 && file.Subjects.All(subject => File.Exists(MemberPath(subject)));
            var fetched =
                !isUnpacked
                && await client.FetchAsync(
                    file.Name,
                    path,
                    hashes?[file.Name],
                    bytes => Update(now => now with { Bytes = now.Bytes + bytes }),
                    stopping
                );
            if (file.Members.Length > 0 && !isUnpacked)
            {
                await UnpackAsync(file, path, stopping);
            }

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

    // A copy may lack the list, and is then fetched unchecked.
    private async Task<Dictionary<string, string>?> ReadChecksumsAsync(
        Downloader client,
        CancellationToken cancellation
    )
    {
        string text;
        try
        {
            text = await client.ReadTextAsync(Checksums, cancellation);
        }
        catch (ServiceException failure)
            when (failure.InnerException is HttpRequestException { StatusCode: HttpStatusCode.NotFound }
                && source.AbsoluteUri != dataset.Address
            )
        {
            return null;
        }

        var hashes = Entry()
            .Matches(text)
            .DistinctBy(entry => entry.Groups["name"].Value)
            .ToDictionary(entry => entry.Groups["name"].Value, entry => entry.Groups["hash"].Value);
        return dataset.Files.Any(file => hashes.ContainsKey(file.Name))
            ? hashes
            : throw new ServiceException(
                $"{Checksums} at {source.Host} lists no recordings. Check the address."
            );
    }

    private List<PublicFile> Choose(List<PublicFile> files)
    {
        Check("subject", Subjects, [.. files.SelectMany(file => file.Subjects)]);
        Check("run", Runs, [.. files.Select(file => file.Run).OfType<int>()]);
        return files.FindAll(file =>
            (file.Subjects.Length == 0 || Subjects?.Intersect(file.Subjects).Any() != false)
            && Runs?.Contains(file.Run ?? 0) != false
        );

        void Check(string kind, IReadOnlyList<int>? wanted, HashSet<int> known)
        {
            if (wanted?.Except(known).ToList() is [var absent, ..])
            {
                throw new InputException(
                    known.Count == 0
                        ? $"The {kind}s of {dataset.Name} have no numbers. Leave out '--{kind}s'."
                        : $"There is no {kind} {absent}. The {kind}s go from {known.Min()} to {known.Max()}."
                );
            }
        }
    }

    private string MemberPath(int subject) => Path.Combine(folder, $"subject_{subject}.mat");

    private async Task UnpackAsync(PublicFile file, string path, CancellationToken cancellation)
    {
        try
        {
            await using var archive = await ZipFile.OpenReadAsync(path, cancellation);
            foreach (var (subject, start) in file.Subjects.Zip(file.Members))
            {
                var member = archive.Entries.FirstOrDefault(entry =>
                    entry.Name.StartsWith(start, StringComparison.Ordinal)
                    && entry.Name.EndsWith(".mat", StringComparison.Ordinal)
                ) ?? throw new InvalidDataException($"It has no file for subject {subject}.");
                await member.ExtractToFileAsync(
                    MemberPath(subject) + ".partial",
                    overwrite: true,
                    cancellation
                );
                File.Move(MemberPath(subject) + ".partial", MemberPath(subject), overwrite: true);
            }
        }
        catch (InvalidDataException damaged)
        {
            throw new ServiceException(
                $"{path} cannot be unpacked. {damaged.Message} Delete it, and run the same command again.",
                damaged
            );
        }

        File.Delete(path);
    }

    [GeneratedRegex(@"^(?<hash>[0-9a-fA-F]{64}) +\*?(\./)?(?<name>[^\r\n]+)", RegexOptions.Multiline)]
    private static partial Regex Entry();
}
