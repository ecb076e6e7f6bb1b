using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>One split into training, validation and test segments.</summary>
internal sealed class HoldoutProtocol(ProtocolSpec spec, Splitter splitter) : IProtocol
{
    public IEnumerable<Selection> Selections(IReadOnlyList<Scope> datasets) =>
        datasets
            .SelectMany(dataset => dataset.ByTrainMode(spec.Train))
            .Select(scope =>
                Selection.Within(scope.Subject, [splitter.HoldOut(scope, spec.Validation!, spec.Test)])
            );
}
