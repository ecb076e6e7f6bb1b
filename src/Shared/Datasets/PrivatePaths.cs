using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace EegSearch.Shared.Datasets;

/// <summary>
/// Takes the folders of absolute paths out of what is meant to be shared, since they name people,
/// machines and projects. A path keeps its last part, and every part from its first wildcard on.
/// </summary>
internal sealed partial class PrivatePaths(IEnumerable<string> paths)
{
    private const string Hidden = ".../";

    // The search's own folders are matched by name, since they may hold spaces. A recording is also named by its
    // way from the search file, which climbs to some folder and then follows the rest of the path.
    private readonly Regex[] _known =
    [
        .. paths
            .Select(path => Folders().Match(path).Value)
            .Where(folders => folders.Length > 1)
            .Distinct()
            .OrderByDescending(folders => folders.Length)
            .Select(WaysTo),
    ];

    /// <summary>
    /// A dataset's block of a search file, with its paths made relative. Recordings are recognised by the
    /// last parts of a pattern, so that still works.
    /// </summary>
    public static JsonElement Hide(JsonElement dataset)
    {
        var block = JsonNode.Parse(dataset.GetRawText())!;
        var files = (block["files"] as JsonArray)?.ToList() ?? [block["files"]];
        files.Add((block["labels"] as JsonObject)?["table"]);
        foreach (var path in files.Where(path => path?.GetValueKind() == JsonValueKind.String))
        {
            if (Folders().Replace(path!.GetValue<string>(), string.Empty) is { Length: > 0 } relative)
            {
                path.ReplaceWith(relative);
            }
        }

        return JsonElement.Parse(block.ToJsonString());
    }

    public static bool IsAbsolute(string path) => Folders().IsMatch(path);

    public string Hide(string text) =>
        FoldersInText()
            .Replace(_known.Aggregate(text, (hidden, folders) => folders.Replace(hidden, Hidden)), Hidden);

    private static Regex WaysTo(string folders)
    {
        const string Separator = @"[/\\]+";
        var parts = folders
            .Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries)
            .Select(part => Regex.Escape(part) + Separator)
            .ToList();
        var ends = Enumerable
            .Range(0, parts.Count)
            .Select(skipped => string.Concat(parts.Skip(skipped)))
            .ToList();
        return new Regex(
            $@"(?<![\w./\\])(?:(?:\.\./)+(?:{string.Join('|', ends)})|{(folders[0] is '/' or '\\' ? Separator : null)}{ends.FirstOrDefault()})"
        );
    }

    [GeneratedRegex(@"\A(?:~|[A-Za-z]:)?[/\\]+(?:[^/\\*?{]+[/\\]+(?=[^/\\]))*")]
    private static partial Regex Folders();

    [GeneratedRegex("""(?<![^\s'"=,\[(])(?:~|[A-Za-z]:)?[/\\]+(?:[^\s'",/\\*?{]+[/\\]+(?=[^\s'",/\\]))+""")]
    private static partial Regex FoldersInText();
}
