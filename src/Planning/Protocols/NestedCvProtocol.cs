using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// Selects on the inner folds of each outer fold, then trains the winner on all of them and tests it on the outer one.
/// </summary>
internal sealed class NestedCvProtocol(ProtocolSpec spec, Splitter splitter) : IProtocol
{
    public IEnumerable<Selection> Selections(IReadOnlyList<Scope> datasets) =>
        datasets.SelectMany(dataset =>
            dataset
                .Under(spec.Train)
                .SelectMany(splitter.Nest)
                .GroupBy(nest =>
                    (
                        Subject: spec.Select == SelectMode.Shared ? null : nest.Outer.Scope.Subject,
                        Fold: spec.SelectAcrossFolds ? 0 : nest.Outer.Outer
                    )
                )
                .Select(nests => new Selection(
                    nests.Key.Subject,
                    [.. nests.SelectMany(nest => nest.Inner)],
                    [.. nests.Select(nest => nest.Outer)]
                ))
        );
}
