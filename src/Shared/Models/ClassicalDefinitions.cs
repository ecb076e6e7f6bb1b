namespace EegSearch.Shared.Models;

internal static class ClassicalDefinitions
{
    public static IReadOnlyList<ModelDefinition> All { get; } =
    [new SvmDefinition(), new RandomForestDefinition(), new FbcspLdaDefinition()];
}
