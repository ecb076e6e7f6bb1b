using System.Collections;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// One stage of a selection: each request on each fold. A trial is created when it is read, so that a
/// stage of a million trials takes little memory.
/// </summary>
internal sealed class Stage(
    TrialFactory trials,
    IReadOnlyList<TrialRequest> requests,
    IReadOnlyList<(Split Split, int Repeat)> folds
) : IReadOnlyList<PlannedTrial>
{
    public int Count => requests.Count * folds.Count;

    public PlannedTrial this[int index]
    {
        get
        {
            var (request, fold) = Math.DivRem(index, folds.Count);
            return trials.Create(requests[request], folds[fold].Split, folds[fold].Repeat);
        }
    }

    public IEnumerator<PlannedTrial> GetEnumerator() =>
        Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
