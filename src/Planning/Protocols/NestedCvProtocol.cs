using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// For each outer fold, selects a candidate on the inner folds. The winner is then trained on the outer
/// fold's training segments and tested on its test segments.
/// </summary>
internal sealed class NestedCvProtocol(ProtocolSpec spec, Splitter splitter) : IProtocol
{
    public IEnumerable<Selection> Selections(IReadOnlyList<Scope> datasets) =>
        datasets.SelectMany(SelectionsOf);

    private IEnumerable<Selection> SelectionsOf(Scope dataset) =>
        dataset
            .ByTrainMode(spec.Train)
            .SelectMany(splitter.NestedFolds)
            .GroupBy(fold => SelectionKey(fold.Outer))
            .Select(folds => new Selection(
                folds.Key.Subject,
                [.. folds.SelectMany(fold => fold.Inner)],
                [.. folds.Select(fold => fold.Outer)]
            ));

    /// <summary>Outer folds with the same key share one selection.</summary>
    private (string? Subject, int Fold) SelectionKey(Split outer)
    {
        var subject = spec.Select == SelectMode.Shared ? null : outer.Scope.Subject;
        return (subject, spec.SelectAcrossFolds ? 0 : outer.Outer);
    }
}
