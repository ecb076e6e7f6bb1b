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

    /// <summary>What <c>{class}</c> stands for in the path.</summary>
    public string? Class { get; init; }

    /// <summary>The BIDS task.</summary>
    public string? Task { get; init; }

    /// <summary>The folder that holds the first part of the path to name the subject.</summary>
    public string? AboveSubject { get; init; }
}

/// <summary>
/// Expands a path with <c>{subject}</c>, <c>{session}</c>, <c>{run}</c>, <c>{class}</c>, <c>*</c>, <c>?</c> and <c>**</c>.
/// </summary>
internal static partial class FilePattern
{
    private const string AnyDepth = "**";

    /// <summary>
    /// The files and folders that match. Hidden files, such as the ._ files of macOS, never match.
    /// </summary>
    /// <param name="pattern">As the search file gives it.</param>
    /// <param name="baseFolder">Where a relative pattern starts.</param>
    /// <param name="labels">What <c>{class}</c> is expected to stand for. These are tried first, in any letter case.</param>
    public static List<FoundFile> Expand(
        string pattern,
        string baseFolder,
        IReadOnlyList<string>? labels = null
    )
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
            Regex[] readings =
                !Wildcard().IsMatch(part) ? []
                : labels is not null && part.Contains("{class}", StringComparison.Ordinal)
                    ? [Translate(part, labels), Translate(part)]
                : [Translate(part)];
            found =
            [
                .. found
                    .SelectMany(folder =>
                        part == AnyDepth ? Descend(folder, 0)
                        : readings.Length == 0 ? [folder with { Path = Path.Combine(folder.Path, part) }]
                        : Children(folder.Path)
                            .Select(path =>
                                readings
                                    .Select(regex => Match(folder, path, regex))
                                    .FirstOrDefault(file => file is not null)
                            )
                            .OfType<FoundFile>()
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
                .Select(file =>
                    file with
                    {
                        Path = Path.GetFullPath(file.Path),
                        Class = Spelled(file.Class),
                    }
                ),
        ];

        string? Spelled(string? label) =>
            labels?.Contains(label) == false
                ? labels.FirstOrDefault(known => known.Equals(label, StringComparison.OrdinalIgnoreCase))
                    ?? label
                : label;
    }

    /// <summary>
    /// What a path's last parts give under a pattern's last parts, for as many as match. So a file is known
    /// in any folder.
    /// </summary>
    public static FoundFile Recognise(string pattern, string path)
    {
        var found = new FoundFile(path);
        var parts = pattern.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries).Reverse();
        foreach (
            var (part, name) in parts.Zip(Path.GetFullPath(path).Split(Path.DirectorySeparatorChar).Reverse())
        )
        {
            if (part == AnyDepth || Match(found, name, Translate(part)) is not { } matched)
            {
                break;
            }

            found = matched with { Path = path };
        }

        return found;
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
    private static Regex Translate(string part, IReadOnlyList<string>? labels = null)
    {
        var expression = new StringBuilder("^");
        foreach (var piece in Wildcard().Split(part))
        {
            expression.Append(
                piece switch
                {
                    "?" => ".",
                    ['*', ..] => ".*",
                    "{class}" when labels is not null =>
                        $"(?<class>{string.Join('|', labels.OrderByDescending(label => label.Length).Select(WholeLabel))})",
                    "{subject}" or "{session}" or "{run}" or "{class}" =>
                        $"(?<{piece[1..^1]}>(?<![0-9])[0-9]+|.+?)",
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

    // The label 1 is not the end of 11 or the start of 12.
    private static string WholeLabel(string label) =>
        label.All(char.IsAsciiDigit) ? $"(?<![0-9]){label}(?![0-9])" : Regex.Escape(label);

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
        var classes = Names("class", folder.Class);
        return
            match.Success
            && subjects.Count <= 1
            && sessions.Count <= 1
            && runs.Count <= 1
            && classes.Count <= 1
            ? new FoundFile(path, subjects.FirstOrDefault(), sessions.FirstOrDefault(), runs.FirstOrDefault())
            {
                Class = classes.FirstOrDefault(),
                AboveSubject = folder.AboveSubject ?? (subjects.Count > 0 ? folder.Path : null),
            }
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

    [GeneratedRegex(@"(\{(?:subject|session|run|class)\}|\*+|\?)")]
    private static partial Regex Wildcard();
}
