using EegSearch.Shared.Input;

namespace EegSearch.Shared.Documents;

/// <summary>A mapping being read. It remembers which keys were asked for, so the rest can be reported as unknown.</summary>
public sealed class Block(string name, MappingNode node, ErrorList errors)
{
    private readonly List<string> _known = [];
    private readonly List<string> _forbidden = [];
    private readonly List<(string Key, string Example)> _missing = [];

    public Place Place => node.Place;

    public ErrorList Errors => errors;

    /// <summary>The key's value, or null where it is absent or left empty.</summary>
    public Field? this[string key]
    {
        get
        {
            _known.Add(key);
            return node[key] is { } value and not ScalarNode { IsNull: true }
                ? new Field(key, value, errors)
                : null;
        }
    }

    public Field? Require(string key, string example)
    {
        var field = this[key];
        if (field is null)
        {
            _missing.Add((key, example));
        }

        return field;
    }

    /// <summary>Reports a key that exists, but has no meaning here.</summary>
    public void Forbid(string key, string reason)
    {
        _forbidden.Add(key);
        if (
            node.Entries.FirstOrDefault(entry => entry.Key == key) is
            { Value: not ScalarNode { IsNull: true } } found
        )
        {
            errors.Add(found.Place, $"'{key}' {reason}");
        }
    }

    /// <summary>Every key, for a block whose keys the user names.</summary>
    public IReadOnlyList<Field> All()
    {
        _known.AddRange(node.Entries.Select(entry => entry.Key));
        return [.. node.Entries.Select(entry => new Field(entry.Key, entry.Value, errors))];
    }

    internal void RefuseUnknownKeys()
    {
        var known = _known.ToHashSet();
        foreach (
            var entry in node.Entries.Where(entry =>
                !known.Contains(entry.Key) && !_forbidden.Contains(entry.Key)
            )
        )
        {
            errors.Add(
                entry.Place,
                $"Unknown key '{entry.Key}' in {name}. {Spelling.Advise(entry.Key, _known.Distinct())}"
            );

            // A misspelt key is reported as unknown, and not as missing too.
            _missing.RemoveAll(missing => missing.Key == Spelling.Closest(entry.Key, known));
        }

        foreach (var (key, example) in _missing)
        {
            errors.Add(Place, $"'{key}' is missing from {name}. Add it, such as '{key}: {example}'.");
        }
    }
}
