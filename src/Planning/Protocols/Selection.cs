namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// A protocol only says which selections there are. Running one is the same for all: see <see cref="SelectionUnit"/>.
/// </summary>
internal interface IProtocol
{
    IEnumerable<Selection> Selections(IReadOnlyList<Scope> datasets);
}

/// <summary>The folds that candidates are compared on, and the fits that test the winner.</summary>
/// <param name="Subject">Whose it is, where each subject has their own.</param>
/// <param name="Folds">Without test parts.</param>
/// <param name="Tests">With them.</param>
internal sealed record Selection(string? Subject, IReadOnlyList<Split> Folds, IReadOnlyList<Split> Tests)
{
    public const string RoleKey = "role";
    public const string Winner = "winner";
    public const string Baseline = "baseline";

    /// <summary>Under two-stage, <see cref="Winner"/> or <see cref="Baseline"/>.</summary>
    public string? Role { get; init; }

    /// <summary>
    /// Each test trains just as the fold at its position does, so with nothing to choose it can stand in for it.
    /// </summary>
    public bool TestsRepeatFolds { get; private init; }

    /// <summary>Selects on the validation parts of the very splits that then test the winner.</summary>
    public static Selection Within(string? subject, IReadOnlyList<Split> splits) =>
        new(subject, [.. splits.Select(split => split.WithoutTest())], splits) { TestsRepeatFolds = true };
}
