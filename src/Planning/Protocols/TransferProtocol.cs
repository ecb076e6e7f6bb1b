using EegSearch.Shared.Folds;
using EegSearch.Shared.Input;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>Trains on each subject and on all of them, and tests every such model on every subject's held-out segments.</summary>
internal sealed class TransferProtocol(ProtocolSpec spec, Splitter splitter) : IProtocol
{
    public IEnumerable<Selection> Selections(IReadOnlyList<Scope> datasets) => datasets.SelectMany(Sources);

    private IEnumerable<Selection> Sources(Scope dataset)
    {
        var perSubject = dataset
            .ByTrainMode(TrainMode.PerSubject)
            .Select(scope => splitter.HoldOut(scope, spec.Validation!, spec.Test))
            .ToList();
        if (perSubject.Count < 2)
        {
            throw new InputException(
                spec.Place,
                $"{dataset}: transfer needs two subjects or more, and there is one. Use 'kind: holdout'."
            );
        }

        // The pooled split is the union of the subjects' splits, so the pooled model never trains on any
        // subject's test segments.
        var test = Union(split => split.Test!);
        var pooled = perSubject[0]
            .With(
                dataset,
                "all subjects",
                Union(split => split.Train),
                Union(split => split.Validation!),
                test
            );
        return perSubject
            .Select(split => split.With(split.Scope, split.Name, split.Train, split.Validation, test))
            .Append(pooled)
            .Select(split => Selection.Within(split.Scope.Subject, [split]));

        SegmentSet Union(Func<Split, SegmentSet> part) => SegmentSet.Union([.. perSubject.Select(part)]);
    }
}
