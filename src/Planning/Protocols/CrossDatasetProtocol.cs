using EegSearch.Shared.Input;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// Selects on folds of the datasets in <c>train_on</c>, trains the winner on all of them, and tests it on
/// another dataset.
/// </summary>
internal sealed class CrossDatasetProtocol(ProtocolSpec spec, Splitter splitter) : IProtocol
{
    public const string Grouping = "dataset";

    public IEnumerable<Selection> Selections(IReadOnlyList<Scope> datasets) => datasets.Select(SelectionOf);

    private Selection SelectionOf(Scope scope)
    {
        var table = scope.Dataset.Table;
        if (table.TrainingSegments == 0 || table.TrainingSegments == table.Segments.Count)
        {
            throw new InputException(
                spec.Place,
                $"{scope} was not joined with the datasets of 'train_on'. Submit the search with 'eegsearch submit', which does that."
            );
        }

        var (train, test) = scope.Segments.Divide(index =>
            scope.Segments.PositionAt(index) < table.TrainingSegments
        );
        return new Selection(
            null,
            splitter.InnerFolds(scope with { Segments = train }),
            [new Split(scope, "other dataset", train, null, test) { TestGrouping = Grouping }]
        );
    }
}
