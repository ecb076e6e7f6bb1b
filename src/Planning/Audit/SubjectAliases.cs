using System.Text.RegularExpressions;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Folds;

namespace EegSearch.Coordinator.Audit;

/// <summary>Finds subjects whose names suggest one person, such as S01_day1 and S01_day2, or s1 and sub-01.</summary>
internal static partial class SubjectAliases
{
    private const string Occasion =
        "run|ses|sess|session|day|night|week|visit|block|task|rec|recording|part|take|test|retest|train|eval|pre|post|before|after"
        + "|baseline|followup|rest|open|closed|eo|ec|on|off|copy|epo|raw|eeg";

    public static Dependence? Find(DatasetTable table)
    {
        var subjects = table.Subjects();
        var people = subjects.ToDictionary(subject => subject, PersonOf);
        return
            subjects.GroupBy(subject => people[subject]).FirstOrDefault(names => names.Count() > 1)?.ToList()
                is [var first, var second, ..]
            ? new Dependence(
                "same-person",
                $"the names of subjects such as '{first}' and '{second}' suggest one person",
                "Put only the person's part of the name in {subject}, or rename the subjects if they are different people.",
                Partition.By(table.Segments.Count, segment => people[table.Segments[segment].Subject])
            )
            {
                OnlyBetweenSubjects = true,
            }
            : null;
    }

    private static string PersonOf(string subject)
    {
        var name = subject.ToUpperInvariant();
        if (Numbered().Match(name) is not { Success: true } match)
        {
            return Named().Match(name) is { Success: true } named ? named.Groups["person"].Value : name;
        }

        return $"{match.Groups["prefix"].Value} {GroupNames.Normalize(match.Groups["number"].Value)}";
    }

    // A number after an optional prefix, and then only words for an occasion, or one letter. A second number is taken
    // for an occasion only after a word for "subject", since in site1_02 it is the person.
    [GeneratedRegex(
        "^((s|sub|subj|subject)[-_ ]?(?<number>[0-9]+)([-_ ][0-9]+)?|(?<prefix>[a-z]*)[-_ ]?(?<number>[0-9]+))"
            + $"([-_ .]?({Occasion})[-_ ]?[0-9]*|[-_ ]?r[0-9]+)*([-_ ]?[a-z])?$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Numbered();

    [GeneratedRegex(
        $"^(?<person>.+?)([-_ .]({Occasion})[-_ ]?[0-9]*)+$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Named();
}
