namespace EegSearch.Shared.Models;

internal static class ClassicalDefinitions
{
    public static IReadOnlyList<ModelDefinition> All { get; } = [];
}
