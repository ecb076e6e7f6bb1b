namespace EegSearch.Shared.Searches;

/// <summary>Bounds far above real use, so that a slip of the keyboard is refused before it fills the memory.</summary>
public static class SearchLimits
{
    public const int Datasets = 100;
    public const int Blocks = 1_000;
    public const int Candidates = 100_000;
    public const int Budget = 1_000;
    public const int Folds = 1_000;
    public const int Repeats = 100;
    internal const int Ensemble = 100;
    public const int Permutations = 10_000;
    public const int Overrides = 1_000;
    public const int NameLength = 100;
    public const long Trials = 1_000_000;

    /// <summary>Candidates times the folds that they are scored on, over the whole search.</summary>
    public const long Scores = 10_000_000;

    /// <summary>Segments times the folds that list them.</summary>
    public const long FoldEntries = 100_000_000;
}
