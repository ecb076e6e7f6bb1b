using System.Text.RegularExpressions;
using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Datasets;

namespace EegSearch.Eeg.Preparation;

/// <summary>Tells which class an event stands for.</summary>
internal sealed partial class ClassMatcher
{
    private readonly Dictionary<string, int> _byKey = [];
    private readonly HashSet<string> _looseKeys = new(StringComparer.OrdinalIgnoreCase);

    public ClassMatcher(IReadOnlyList<ClassSpec> classes)
    {
        for (var index = 0; index < classes.Count; index++)
        {
            foreach (var label in classes[index].Labels)
            {
                _byKey.TryAdd(ClassSpec.Key(label), index);
                _looseKeys.Add(LooseKey(label));
            }
        }
    }

    public static ClassMatcher OfNames(IEnumerable<string> names) =>
        new([.. names.Select(name => new ClassSpec(name, [name]))]);

    public int? Match(Marker marker) =>
        marker
            .Aliases.Prepend(marker.Label)
            .Select(label => _byKey.TryGetValue(ClassSpec.Key(label), out var index) ? index : (int?)null)
            .FirstOrDefault(index => index is not null);

    /// <summary>
    /// Whether an event matches no class, but differs from a class's label only in case, accents or a full
    /// stop.
    /// </summary>
    public bool NearlyMatches(Marker marker) =>
        Match(marker) is null && _looseKeys.Contains(LooseKey(marker.Label));

    private static string LooseKey(string label) =>
        Accented().Replace(ClassSpec.Key(label).TrimEnd('.', ',', ';'), "?");

    // A precomposed or decomposed accented letter, or a character that could not be decoded.
    [GeneratedRegex(@".\p{Mn}+|[\u00C0-\u024F\uFFFD]")]
    private static partial Regex Accented();
}
