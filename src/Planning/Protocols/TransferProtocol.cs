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
        var own = dataset
            .Under(TrainMode.PerSubject)
            .Select(scope => splitter.HoldOut(scope, spec.Validation!, spec.Test))
            .ToList();
        if (own.Count < 2)
        {
            throw new InputException(
                spec.Place,
                $"{dataset}: transfer needs two subjects or more, and there is one. Use 'kind: holdout'."
            );
        }

        // The pooled model is made of the subjects' own parts, so it has seen nobody's held-out segments.
        var test = Joined(split => split.Test!);
        return own.Select(split => new Split(split.Scope, split.Name, split.Train, split.Validation, test))
            .Append(
                new Split(
                    dataset,
                    "all subjects",
                    Joined(split => split.Train),
                    Joined(split => split.Validation!),
                    test
                )
            )
            .Select(split => Selection.Within(split.Scope.Subject, [split]));

        SegmentSet Joined(Func<Split, SegmentSet> part) => SegmentSet.Union([.. own.Select(part)]);
    }
}
