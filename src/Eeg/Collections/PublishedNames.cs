using System.Text.RegularExpressions;
using EegSearch.Shared.Datasets;

namespace EegSearch.Eeg.Collections;

/// <summary>
/// Reads subject, session and run from the file names of BIDS and of the published data sets.
/// </summary>
internal static partial class PublishedNames
{
    public static FoundFile Complete(FoundFile file, string? format)
    {
        var stem = Path.GetFileNameWithoutExtension(file.Path);

        // No file pattern can split a name such as B0101T, so the published naming scheme overrides the
        // pattern.
        if (format is "bci-iv-2a" or "bci-iv-2b" or "bnci" && Graz().Match(stem) is { Success: true } graz)
        {
            var sessionsAreInside = format == "bnci" && stem[0] is 'B' or 'b';
            var session = Group(graz, "session")
                ?? (sessionsAreInside ? null : Group(graz, "kind")?.ToUpperInvariant());
            return file with { Subject = Group(graz, "subject"), Session = session };
        }

        if (format is "weibo2014" or "coretto")
        {
            return file with { Subject = file.Subject ?? Group(Numbered().Match(stem), "subject") ?? stem };
        }

        var match = Bids().Match(stem) is { Success: true } bids ? bids : PhysioNet().Match(stem);
        return new FoundFile(
            file.Path,
            file.Subject ?? Group(match, "subject"),
            file.Session ?? Group(match, "session"),
            file.Run ?? Group(match, "run")
        );
    }

    private static string? Group(Match match, string name) =>
        match.Groups[name] is { Success: true } group ? GroupNames.Normalize(group.Value) : null;

    [GeneratedRegex("^[AB](?<subject>[0-9]{2})(?<session>[0-9]{2})?(?<kind>[TE])$", RegexOptions.IgnoreCase)]
    private static partial Regex Graz();

    [GeneratedRegex("^(s|sub|subject)[-_]?(?<subject>[0-9]+)(_EEG)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Numbered();

    [GeneratedRegex("^sub-(?<subject>[^_]+)(_ses-(?<session>[^_]+))?(.*?_run-(?<run>[^_]+))?")]
    private static partial Regex Bids();

    [GeneratedRegex("^S(?<subject>[0-9]{3})R(?<run>[0-9]{2})$")]
    private static partial Regex PhysioNet();
}
