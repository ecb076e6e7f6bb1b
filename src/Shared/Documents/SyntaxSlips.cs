using System.Text.RegularExpressions;

namespace EegSearch.Shared.Documents;

/// <summary>Slips of pasting and typing that a YAML parser reports obscurely, and often on another line.</summary>
internal static partial class SyntaxSlips
{
    /// <summary>Mends what can mean only one thing: no-break spaces from a web page, and lines of // comment in JSON.</summary>
    public static string Mend(string text)
    {
        var spaced = text.Contains('\u00A0')
            ? Spacing().Replace(text, spaces => spaces.Value.Replace('\u00A0', ' '))
            : text;
        return text.TrimStart().StartsWith('{') || text.StartsWith("//", StringComparison.Ordinal)
            ? CommentLine().Replace(spaced, "#")
            : spaced;
    }

    /// <summary>The first likely cause of a syntax error, with its remedy.</summary>
    public static (int Line, string Message)? Find(string text)
    {
        var tabsAllowed = text.TrimStart().StartsWith('{');
        foreach (var (index, line) in text.Split('\n').Index())
        {
            var content = line.TrimStart();
            var message = content switch
            {
                ['`', '`', '`', ..] => "This line is a Markdown fence, not part of the file. Remove it.",
                [not '#', ..]
                    when !tabsAllowed && line.AsSpan(0, line.Length - content.Length).Contains('\t') =>
                    "This line is indented with a tab, which YAML does not allow. Use spaces.",
                [not '#', ..] when WindowsPath().IsMatch(content) =>
                    @"Between double quotes a backslash is an escape. Write the path with / instead of \.",
                _ => null,
            };
            if (message is not null)
            {
                return (index + 1, message);
            }
        }

        return null;
    }

    [GeneratedRegex(@"(^|[:,-])[ \u00A0]+", RegexOptions.Multiline)]
    private static partial Regex Spacing();

    [GeneratedRegex(@"^[ \t]*//", RegexOptions.Multiline)]
    private static partial Regex CommentLine();

    [GeneratedRegex(@"""[A-Za-z]:\\[^\\]")]
    private static partial Regex WindowsPath();
}
