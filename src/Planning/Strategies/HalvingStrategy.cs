namespace EegSearch.Coordinator.Strategies;

/// <summary>
/// Successive halving (Jamieson and Talwalkar 2016). Trainings compete, not candidates: those that differ only in
/// epochs are one curve, and stand or fall together. Models that cannot pause are scored in full and never cut.
/// </summary>
internal sealed class HalvingStrategy(CandidateSpace space, int factor, int? minEpochs) : IStrategy
{
    public IReadOnlyList<Probe> Next(IReadOnlyList<IReadOnlyList<Finding>> stages)
    {
        var live = stages.Count == 0 ? space.Grid : Survivors(stages[^1]);
        if (live.Count == 0)
        {
            return Reserve(stages);
        }

        var rivals = live.Where(candidate => candidate.Resumable)
            .DistinctBy(candidate => candidate.Training)
            .Count();
        var cut = rivals > 1 ? Cuts().Skip(stages.Count).FirstOrDefault(int.MaxValue) : int.MaxValue;
        return
        [
            .. live.Select(candidate => new Probe(
                candidate,
                candidate.Resumable ? Math.Min(cut, candidate.Length) : candidate.Length
            )),
        ];
    }

    /// <summary>The epochs after which trainings are dropped.</summary>
    private IEnumerable<int> Cuts()
    {
        var longest = space.Grid.Where(candidate => candidate.Resumable).Max(candidate => candidate.Length);
        var previous = 0;
        for (
            var exact = minEpochs ?? ((double)longest / (factor * factor));
            Math.Round(exact) < longest;
            exact *= factor
        )
        {
            var cut = Math.Max(1, (int)Math.Round(exact));
            if (cut > previous)
            {
                yield return previous = cut;
            }
        }
    }

    /// <summary>Where every survivor diverged or failed, the best of those that were cut is trained in full after all.</summary>
    private static List<Probe> Reserve(IReadOnlyList<IReadOnlyList<Finding>> stages)
    {
        var latest = stages
            .Reverse()
            .SelectMany(stage => stage)
            .DistinctBy(finding => finding.Probe.Candidate.Params)
            .Where(finding => finding.Score is not null)
            .ToList();
        if (
            latest.Count == 0
            || latest.Exists(finding => finding.Probe is { IsPartial: false, Candidate.Resumable: true })
        )
        {
            return [];
        }

        var best = latest
            .Where(finding => finding.Probe.IsPartial)
            .MaxBy(finding => (finding.Probe.Length, finding.Score))
            ?.Probe.Candidate;
        var candidates = latest
            .Select(finding => finding.Probe.Candidate)
            .Where(each => each.Training == best?.Training);
        return [.. candidates.Select(candidate => new Probe(candidate))];
    }

    // Every partial probe of a stage stopped at the same epoch. The sort is stable, so a tie goes to the first listed.
    private List<Candidate> Survivors(IReadOnlyList<Finding> stage)
    {
        var unfinished = stage.Where(finding => finding.Probe.IsPartial).ToList();
        var trainings = unfinished.DistinctBy(finding => finding.Probe.Candidate.Training).ToList();
        var kept = trainings
            .Where(finding => finding.Score is not null)
            .OrderByDescending(finding => finding.Score)
            .Take((trainings.Count + factor - 1) / factor)
            .Select(finding => finding.Probe.Candidate.Training)
            .ToHashSet();
        return
        [
            .. unfinished
                .Select(finding => finding.Probe.Candidate)
                .Where(candidate => kept.Contains(candidate.Training)),
        ];
    }
}
