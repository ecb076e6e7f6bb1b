namespace EegSearch.Shared.Models;

internal static class NetworkDefinitions
{
    public static IReadOnlyList<ModelDefinition> All { get; } = [];
}
