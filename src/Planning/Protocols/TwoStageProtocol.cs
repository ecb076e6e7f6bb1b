using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>Selects by the mean validation score over some datasets, then tests the winner and a baseline on others.</summary>
internal sealed class TwoStageProtocol(ProtocolSpec spec, Splitter splitter) : IProtocol
{
    public IEnumerable<Selection> Selections(IReadOnlyList<Scope> datasets)
    {
        List<Split> folds =
        [
            .. Named(spec.SelectOn)
                .Select(dataset => splitter.HoldOut(dataset, spec.SelectValidation!, null)),
        ];
        var confirmations = Named(spec.ConfirmOn)
            .SelectMany(dataset => dataset.ByTrainMode(spec.Train))
            .Select(scope => splitter.HoldOut(scope, spec.Validation!, spec.Test))
            .ToList();
        yield return new Selection(null, folds, confirmations) { Role = Selection.Winner };
        if (spec.Baseline is not null)
        {
            yield return Selection.Within(null, confirmations) with
            {
                Role = Selection.Baseline,
            };
        }

        IEnumerable<Scope> Named(IReadOnlyList<string> names) =>
            names.Select(name => datasets.Single(scope => scope.Dataset.Name == name));
    }
}
