using System.Globalization;
using EegSearch.Shared.Documents;

namespace EegSearch.Shared.Datasets;

/// <summary>A class, and the event labels that stand for it.</summary>
public sealed partial record ClassSpec(string Name, IReadOnlyList<string> Labels)
{
    public const int MaxClasses = 1000;

    /// <summary>
    /// Equal for two spellings of a label: <c>S  1</c> and <c>S1</c>, or <c>1.0</c> and <c>01</c>. Case matters.
    /// </summary>
    public static string Key(string label)
    {
        var key = string.Concat(label.Where(letter => !char.IsWhiteSpace(letter)));
        const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
        return decimal.TryParse(key, Plain, CultureInfo.InvariantCulture, out var number)
            ? number.ToString("0.############################", CultureInfo.InvariantCulture)
            : key;
    }

    /// <summary>Names with their labels, or a list of labels that are their own names.</summary>
    internal static IReadOnlyList<ClassSpec>? Read(Field field)
    {
        var classes =
            field.Node is MappingNode
                ? field.Block(block =>
                    block.All().Select(entry => new ClassSpec(entry.Key, entry.Labels() ?? [])).ToList()
                )
                : field.Labels()?.Select(label => new ClassSpec(label, [label])).ToList();
        if (classes is { Count: < 2 or > MaxClasses })
        {
            field.Errors.Add(
                field.Place,
                $"'classes' must name from 2 to {MaxClasses:N0} classes, such as {{left: T1, right: T2}}."
            );
            return null;
        }

        foreach (var shared in classes?.SelectMany(entry => entry.Labels.DistinctBy(Key)).GroupBy(Key) ?? [])
        {
            if (shared.Count() > 1)
            {
                field.Errors.Add(
                    field.Place,
                    $"Label '{shared.First()}' stands for more than one class. Give each class its own."
                );
            }
        }

        return classes;
    }
}
