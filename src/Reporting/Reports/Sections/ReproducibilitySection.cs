using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Results;
using static EegSearch.Shared.Input.Plural;

namespace EegSearch.Coordinator.Reports.Sections;

/// <summary>The file, seed, versions and data that decide a search's numbers.</summary>
internal static class ReproducibilitySection
{
    private const int MaxFileLength = 200_000;

    public static Html Of(SearchRecord record)
    {
        var file = Path.GetFileName(record.Source.FileName);
        var overrides = record.Source.Overrides.Select(setting => $" --set {Quoted(setting)}");
        var command = $"eegsearch run {Quoted(file)}{string.Concat(overrides)}";
        var ending = record.Ended is { } ended ? $", ended {Time(ended)}" : null;
        var text = record.Source.Text.ReplaceLineEndings("\n");
        var engines = record.Engines.Select(use => $"{use.Engine} ({Count(use.Trials, "trial")})");
        Html[] facts =
        [
            Fact("Command", Html.Of($"<code>{command}</code>")),
            Fact("Seed", Html.Of($"{$"{record.Spec.Seed}"}")),
            Fact(
                "Versions",
                Html.Of($"EegSearch {record.Release}, numerics version {record.NumericsVersion}")
            ),
            Fact(
                "Engines",
                Html.Of($"{(record.Engines.Count > 0 ? string.Join(", ", engines) : "none yet")}")
            ),
            Fact("Search", Html.Of($"{record.Id}, submitted {Time(record.Submitted)}{ending}")),
            .. record.Datasets.Select(dataset =>
                Fact(
                    $"Hash of {dataset.Name}",
                    Html.Of($"<code>{dataset.Table.Provenance?.ContentHash ?? dataset.Hash}</code>")
                )
            ),
        ];
        return Html.Join(
            Html.Of($"<dl class='facts'>{facts}</dl>"),
            Html.Heading(file),
            Html.Of($"<pre>{text[..Math.Min(text.Length, MaxFileLength)]}</pre>"),
            Html.Note(
                text.Length > MaxFileLength
                    ? $"The file is cut after {Count(MaxFileLength, "character")}."
                    : null
            )
        );
    }

    private static Html Fact(string name, Html value) => Html.Of($"<dt>{name}</dt><dd>{value}</dd>");

    private static string Time(DateTimeOffset time) => $"{time.UtcDateTime:yyyy-MM-dd HH:mm} UTC";

    // Quotes a word for a POSIX shell, since readers will paste the command into a shell.
    private static string Quoted(string word) =>
        word.All(letter =>
            char.IsAsciiLetterOrDigit(letter) || "._-=/".Contains(letter, StringComparison.Ordinal)
        )
            ? word
            : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";
}
