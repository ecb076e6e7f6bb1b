using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models;

public static class ModelCatalog
{
    public static IReadOnlyList<ModelDefinition> All { get; } =
    [.. NetworkDefinitions.All, .. ClassicalDefinitions.All];

    public static ModelDefinition? Find(string name) =>
        All.FirstOrDefault(model => Names.Match(model.Name, name));

    /// <summary>The model that checked settings name.</summary>
    public static ModelDefinition Of(Settings settings) =>
        Find(settings[ModelDefinition.Key]?.ToString() ?? string.Empty)
        ?? throw new InputException(
            $"This release has no model '{settings[ModelDefinition.Key]}'. Upgrade EegSearch."
        );
}
