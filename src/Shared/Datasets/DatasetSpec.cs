using EegSearch.Shared.Documents;
using EegSearch.Shared.Input;

namespace EegSearch.Shared.Datasets;

/// <summary>One entry of a search file's <c>datasets</c>: where the recordings are and how they become segments.</summary>
public sealed record DatasetSpec(string Name, Place Place)
{
    /// <summary>Made by the simulator, so preparing it reads no file.</summary>
    public bool IsSimulated { get; init; }

    /// <summary>Reads one entry, whose key is the dataset's name. Null where it added errors.</summary>
    public static DatasetSpec? Read(Field field) => field.Block(block => new DatasetSpec(field.Key, field.Place));
}
