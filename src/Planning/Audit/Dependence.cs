using EegSearch.Shared.Folds;

namespace EegSearch.Coordinator.Audit;

/// <summary>One reason why some segments are not independent, and so must not lie on both sides of a split.</summary>
/// <param name="Kind">Its name as a leak.</param>
/// <param name="Cause">What was found, as a clause.</param>
/// <param name="Remedy">What to do where the data allow no sound split.</param>
/// <param name="Groups">The groups to keep whole.</param>
internal sealed record Dependence(string Kind, string Cause, string Remedy, Partition Groups)
{
    /// <summary>A segment's relatives, where those are only its neighbours and not its whole group.</summary>
    public Func<int, IEnumerable<int>>? Relatives { get; init; }

    /// <summary>Whether it matters only to a split that claims to test on unseen subjects.</summary>
    public bool OnlyBetweenSubjects { get; init; }

    /// <summary>The tested segments that have a relative among those which a model saw.</summary>
    public IEnumerable<int> Crossing(IEnumerable<int> seen, IEnumerable<int> tested)
    {
        if (Relatives is null)
        {
            var groups = seen.Select(segment => Groups[segment]).ToHashSet();
            return tested.Where(segment => groups.Contains(Groups[segment]));
        }

        var segments = seen.ToHashSet();
        return tested.Where(segment => Relatives(segment).Any(segments.Contains));
    }
}
