using System.Globalization;
using EegSearch.Shared.Documents;

namespace EegSearch.Shared.Datasets;

/// <summary>A dataset's <c>simulate</c> block: made-up motor imagery, so that a search needs no recordings.</summary>
public sealed record SimulationSpec
{
    private const int MaxSubjects = 10_000;
    private const int MaxChannels = 1024;
    private const int MaxGroups = 100;

    private static readonly string[] _classes = ["left", "right", "feet", "tongue"];

    // Ordered so that any first few cover the motor strip.
    private static readonly string[] _channels =
    [
        "C3",
        "C4",
        "Cz",
        "FC3",
        "FC4",
        "CP3",
        "CP4",
        "Pz",
        "Fz",
        "C1",
        "C2",
        "C5",
        "C6",
        "FC1",
        "FC2",
        "FCz",
        "CP1",
        "CP2",
        "CPz",
        "P1",
        "P2",
        "POz",
    ];

    public IReadOnlyList<string> Subjects { get; init; } = Numbered(6, []);

    public IReadOnlyList<string> Sessions { get; init; } = [GroupNames.Only];

    public IReadOnlyList<string> Runs { get; init; } = [GroupNames.Only];

    /// <summary>For each subject, shared evenly among its sessions and runs.</summary>
    public int Segments { get; init; } = 60;

    public IReadOnlyList<string> Classes { get; init; } = Numbered(2, _classes);

    public IReadOnlyList<string> Channels { get; init; } = Numbered(8, _channels);

    public double Rate { get; init; } = 128;

    /// <summary>Null for the end of the dataset's <c>segment</c>, or else two seconds.</summary>
    public double? Seconds { get; init; }

    /// <summary>From 0, where the classes are plain to see, to 1, where they do not differ.</summary>
    public double Difficulty { get; init; } = 0.3;

    /// <summary>If null, the seed is derived from the search's seed and the dataset's name.</summary>
    public ulong? Seed { get; init; }

    internal static SimulationSpec? Read(Field field)
    {
        var defaults = new SimulationSpec();
        if (field.Node is ScalarNode { Flag: { } wanted })
        {
            return wanted ? defaults : null;
        }

        return field.Block(block => new SimulationSpec
        {
            Subjects = ReadNames(block["subjects"], 1, MaxSubjects, []) ?? defaults.Subjects,
            Sessions = ReadNames(block["sessions"], 1, MaxGroups, []) ?? defaults.Sessions,
            Runs = ReadNames(block["runs"], 1, MaxGroups, []) ?? defaults.Runs,
            Segments = block["segments"]?.Integer(1, 1_000_000) ?? defaults.Segments,
            Classes = ReadNames(block["classes"], 2, MaxGroups, _classes, "class") ?? defaults.Classes,
            Channels = ReadNames(block["channels"], 1, MaxChannels, _channels, "E") ?? defaults.Channels,
            Rate = block["rate"]?.Number(32, 20_000) ?? defaults.Rate,
            Seconds = block["seconds"]?.Number(0.1, 3600),
            Difficulty = block["difficulty"]?.Number(0, 1) ?? defaults.Difficulty,
            Seed = (ulong?)block["seed"]?.Integer(0),
        });
    }

    // A number is a count, and anything else is the names themselves.
    private static IReadOnlyList<string>? ReadNames(
        Field? field,
        int least,
        int most,
        string[] stock,
        string prefix = ""
    )
    {
        if (field?.Node is ScalarNode { Number: not null })
        {
            return field.Integer(least, most) is { } count ? Numbered(count, stock, prefix) : null;
        }

        var names = field?.Labels();
        if (names is not null && (names.Count < least || names.Count > most || Repeats(names)))
        {
            field!.Errors.Add(
                field.Place,
                $"'{field.Key}' must be a count, or from {least} to {most:N0} different names."
            );
        }

        return names;
    }

    private static bool Repeats(IReadOnlyList<string> names) =>
        names.DistinctBy(name => GroupNames.Normalize(ChannelNames.Key(name))).Count() < names.Count;

    private static string[] Numbered(int count, string[] stock, string prefix = "") =>
        count <= stock.Length
            ? stock[..count]
            :
            [
                .. Enumerable
                    .Range(1, count)
                    .Select(number => prefix + number.ToString(CultureInfo.InvariantCulture)),
            ];
}
