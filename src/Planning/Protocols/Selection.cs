using EegSearch.Coordinator.Audit;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// A protocol only lists the selections. <see cref="SelectionUnit"/> runs a selection, in the same way for
/// every protocol.
/// </summary>
internal interface IProtocol
{
    IEnumerable<Selection> Selections(IReadOnlyList<Scope> datasets);
}

/// <summary>The folds that candidates are compared on, and the fits that test the winner.</summary>
/// <param name="Subject">The subject, if each subject has a selection of their own.</param>
/// <param name="Folds">The validation folds. They have no test parts.</param>
/// <param name="Tests">The splits that the winner is trained and tested on.</param>
internal sealed record Selection(string? Subject, IReadOnlyList<Split> Folds, IReadOnlyList<Split> Tests)
{
    public const string RoleKey = "role";
    public const string Winner = "winner";
    public const string Baseline = "baseline";

    /// <summary>Under two-stage, <see cref="Winner"/> or <see cref="Baseline"/>.</summary>
    public string? Role { get; init; }

    /// <summary>
    /// Whether each test split has the same training and validation parts as the fold at its position. If so,
    /// and there is only one candidate, the test trial can score the fold too.
    /// </summary>
    public bool TestsRepeatFolds { get; private init; }

    /// <summary>
    /// The largest standard error that a validation accuracy can have here. It counts the units that carry a
    /// label, and as many of each class as there are of the rarest.
    /// </summary>
    public double StandardError
    {
        get
        {
            if (field == 0)
            {
                var counts = Folds
                    .SelectMany(
                        fold => Enumerable.Range(0, fold.Validation!.Count),
                        (fold, index) =>
                            (
                                fold.Scope.Dataset.Name,
                                Unit: DatasetAudit.Of(fold.Scope.Dataset.Table).Units[
                                    fold.Validation!.PositionAt(index)
                                ],
                                Label: fold.Validation.LabelAt(index)
                            )
                    )
                    .Distinct()
                    .CountBy(unit => unit.Label)
                    .ToList();
                field = 0.5 / Math.Sqrt(counts.Count * counts.Min(count => count.Value));
            }

            return field;
        }
    }

    /// <summary>Selects on the validation parts of the same splits that then test the winner.</summary>
    public static Selection Within(string? subject, IReadOnlyList<Split> splits) =>
        new(subject, [.. splits.Select(split => split.WithoutTest())], splits) { TestsRepeatFolds = true };
}
