using System.Globalization;
using EegSearch.Shared.Input;

namespace EegSearch.Shared.Documents;

/// <summary>Applies <c>--set dotted.key=value</c> to a document. The value is YAML, and <c>null</c> removes the key.</summary>
internal static class Overrides
{
    private const int MaxShownLength = 80;

    public static Node Apply(Node root, string assignment, ErrorList errors)
    {
        var place = new Place(
            $"--set {(assignment.Length > MaxShownLength ? assignment[..MaxShownLength] + "..." : assignment)}"
        );
        var sides = assignment.Split('=', 2, StringSplitOptions.TrimEntries);
        var path = sides[0].Split('.');
        if (
            sides is not [_, { Length: > 0 }]
            || path.Contains(string.Empty)
            || path.Length > DocumentParser.MaxDepth
        )
        {
            errors.Add(place, "Write it as dotted.key=value, such as --set space.epochs=[5,10].");
            return root;
        }

        try
        {
            return Set(root, path, ParseValue(sides[1], place, errors), place);
        }
        catch (InputException bad)
        {
            errors.Add(bad.Errors[0]);
            return root;
        }
    }

    // A file pattern such as *.edf or {subject}.edf would otherwise need a second pair of quotes inside the shell's.
    private static Node ParseValue(string text, Place place, ErrorList errors) =>
        text.StartsWith('*') || (text.StartsWith('{') && !text.EndsWith('}') && !text.Contains(':'))
            ? new ScalarNode(place, text, Quoted: true)
            : DocumentParser.Parse(text, _ => place, errors);

    private static Node Set(Node? node, string[] path, Node value, Place place) =>
        node switch
        {
            _ when path.Length == 0 => value,
            null or ScalarNode { IsNull: true } => SetKey(new MappingNode(place, []), path, value, place),
            MappingNode mapping => SetKey(mapping, path, value, place),
            SequenceNode list => SetItems(list, path, value, place),
            _ => throw new InputException(
                place,
                $"'{path[0]}' cannot be set inside {node.Describe()}, which is not a block of keys."
            ),
        };

    private static MappingNode SetKey(MappingNode mapping, string[] path, Node value, Place place)
    {
        // A name that the user chose may itself hold dots.
        var parts = Enumerable
            .Range(1, path.Length)
            .FirstOrDefault(count => mapping[string.Join('.', path[..count])] is not null, 1);
        var key = string.Join('.', path[..parts]);
        if (parts == path.Length && value is ScalarNode { IsNull: true })
        {
            return mapping[key] is null
                ? throw new InputException(
                    place,
                    $"There is no '{key}' to remove. {Spelling.Advise(key, mapping.Entries.Select(entry => entry.Key))}"
                )
                : mapping with
                {
                    Entries = [.. mapping.Entries.Where(entry => entry.Key != key)],
                };
        }

        var changed = Set(mapping[key], path[parts..], value, place);
        return mapping with
        {
            Entries = mapping[key] is null
                ? [.. mapping.Entries, new Entry(place, key, changed)]
                :
                [
                    .. mapping.Entries.Select(entry =>
                        entry.Key == key ? entry with { Value = changed } : entry
                    ),
                ],
        };
    }

    // In a list of blocks, a number picks one block. A key is set in the blocks that have it, or else in every block.
    private static SequenceNode SetItems(SequenceNode list, string[] path, Node value, Place place)
    {
        if (int.TryParse(path[0], NumberStyles.None, CultureInfo.InvariantCulture, out var index))
        {
            return index < list.Items.Count
                ? list with
                {
                    Items =
                    [
                        .. list.Items.Select(
                            (item, at) => at == index ? Set(item, path[1..], value, place) : item
                        ),
                    ],
                }
                : throw new InputException(
                    place,
                    $"The list has no item {index}: it has {list.Items.Count}, counted from 0."
                );
        }

        var anyHas = list.Items.Any(Has);
        return list with
        {
            Items =
            [
                .. list.Items.Select(item => !anyHas || Has(item) ? Set(item, path, value, place) : item),
            ],
        };

        bool Has(Node item) => item is MappingNode mapping && mapping[path[0]] is not null;
    }
}
