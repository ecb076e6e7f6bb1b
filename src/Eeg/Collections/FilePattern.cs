using System.Text;
using System.Text.RegularExpressions;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Collections;

/// <summary>A file, with the subject, session and run that its path gives.</summary>
internal sealed record FoundFile(
    string Path,
    string? Subject = null,
    string? Session = null,
    string? Run = null
)
{
    /// <summary>All of a name such as sub-01-run4 up to its first underscore, which release 0.1.0 took for the subject.</summary>
    public string? UndividedSubject { get; init; }
}

/// <summary>
/// Expands a path with <c>{subject}</c>, <c>{session}</c>, <c>{run}</c>, <c>*</c>, <c>?</c> and <c>**</c>.
/// </summary>
internal static partial class FilePattern
{
    private const string AnyDepth = "**";

    /// <summary>
    /// The files and folders that match. Hidden files, such as the ._ files of macOS, never match.
    /// </summary>
    public static List<FoundFile> Expand(string pattern, string baseFolder)
    {
        var written = pattern.Replace('\\', '/');
        if (written.StartsWith("~/", StringComparison.Ordinal))
        {
            (baseFolder, written) = (
                Environment.GetFolderPath(Environment.SpecialFolder.UserProfile),
                written[2..]
            );
        }

        var root = Path.GetPathRoot(written) ?? string.Empty;
        List<FoundFile> found = [new FoundFile(Path.Combine(baseFolder, root))];
        foreach (var part in written[root.Length..].Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            var regex = Wildcard().IsMatch(part) ? Translate(part) : null;
            found =
            [
                .. found
                    .SelectMany(folder =>
                        part == AnyDepth ? Descend(folder, 0)
                        : regex is null ? [folder with { Path = Path.Combine(folder.Path, part) }]
                        : Children(folder.Path).Select(path => Match(folder, path, regex)).OfType<FoundFile>()
                    )
                    .Take(Limits.MaxFiles + 1),
            ];
            if (found.Count > Limits.MaxFiles)
            {
                throw new InputException(
                    pattern,
                    $"The pattern matches more than {Limits.MaxFiles:N0} paths. Narrow it."
                );
            }
        }

        return
        [
            .. found
                .Where(file => Path.Exists(file.Path))
                .Select(file => file with { Path = Path.GetFullPath(file.Path) }),
        ];
    }

    public static bool HasWildcard(string pattern) => Wildcard().IsMatch(pattern);

    private static IEnumerable<string> Children(string folder) =>
        Directory.Exists(folder)
            ? Directory
                .EnumerateFileSystemEntries(folder, "*", new EnumerationOptions())
                .Where(path => !Path.GetFileName(path).StartsWith('.'))
            : [];

    // Links to folders are not followed, because they can form a cycle.
    private static IEnumerable<FoundFile> Descend(FoundFile folder, int depth) =>
        Children(folder.Path)
            .Where(path =>
                depth < Limits.MaxNesting && new DirectoryInfo(path) is { Exists: true, LinkTarget: null }
            )
            .SelectMany(path => Descend(folder with { Path = path }, depth + 1))
            .Prepend(folder);

    // A placeholder matches a whole number where it can, so that A{subject}{session} splits A01T into 01 and
    // T.
    private static Regex Translate(string part)
    {
        var expression = new StringBuilder("^");
        foreach (var piece in Wildcard().Split(part))
        {
            expression.Append(
                piece switch
                {
                    "?" => ".",
                    ['*', ..] => ".*",
                    "{subject}" or "{session}" or "{run}" => $"(?<{piece[1..^1]}>(?<![0-9])[0-9]+|.+?)",
                    _ => Regex.Escape(piece),
                }
            );
        }

        return new Regex(
            expression + "$",
            RegexOptions.IgnoreCase | RegexOptions.Singleline,
            TimeSpan.FromSeconds(2)
        );
    }

    private static FoundFile? Match(FoundFile folder, string path, Regex regex)
    {
        Match match;
        try
        {
            match = regex.Match(Path.GetFileName(path));
        }
        catch (RegexMatchTimeoutException)
        {
            throw new InputException(
                path,
                "The pattern has too many wildcards to try on this name. Simplify it."
            );
        }

        var subjects = Names("subject", folder.Subject);
        var sessions = Names("session", folder.Session);
        var runs = Names("run", folder.Run);
        return match.Success && subjects.Count <= 1 && sessions.Count <= 1 && runs.Count <= 1
            ? new FoundFile(path, subjects.FirstOrDefault(), sessions.FirstOrDefault(), runs.FirstOrDefault())
            : null;

        // A placeholder that appears twice must mean the same both times.
        List<string> Names(string group, string? earlier) =>
            [
                .. match
                    .Groups[group]
                    .Captures.Select(capture => GroupNames.Normalize(capture.Value))
                    .Prepend(earlier)
                    .OfType<string>()
                    .Distinct(StringComparer.OrdinalIgnoreCase),
            ];
    }

    [GeneratedRegex(@"(\{(?:subject|session|run)\}|\*+|\?)")]
    private static partial Regex Wildcard();
}
