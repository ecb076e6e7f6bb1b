using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>The errors and warnings about a search that can be found only once its data are known.</summary>
internal sealed class PlanChecks(SearchSpec spec, IReadOnlyList<SearchDataset> datasets, TrialFactory trials)
{
    // A sampled space can be too large to check in full. A sampled candidate that does not fit the data is
    // skipped.
    private const int MaxCheckedWhenSampling = 2_000;

    private ProtocolSpec Protocol => spec.Protocol;

    /// <summary>
    /// Reports each candidate that cannot train on a dataset. Returns, for each dataset, how many items a
    /// segment counts as when folds are made: 1, or its number of windows under <c>split_by: window</c>.
    /// </summary>
    public Dictionary<string, int> FitCandidates(ErrorList errors)
    {
        var windows = datasets.ToDictionary(dataset => dataset.Name, _ => new HashSet<int>());
        var problems = new HashSet<string>();
        foreach (var block in spec.Space.Blocks)
        {
            var maxChecked = spec.Strategy.Samples
                ? Math.Max(MaxCheckedWhenSampling / spec.Space.Blocks.Count, 1)
                : int.MaxValue;
            foreach (var written in block.Combinations().Take(maxChecked))
            {
                Fit(written, block.Place, datasets);
            }
        }

        if (Protocol.Baseline is { } baseline)
        {
            Fit(
                baseline,
                Protocol.Place,
                datasets.Where(dataset => Protocol.ConfirmOn.Contains(dataset.Name))
            );
        }

        if (Protocol.SplitBy != SplitBy.Window || problems.Count > 0)
        {
            return windows.ToDictionary(counts => counts.Key, _ => 1);
        }

        if (windows.Values.Any(counts => counts.Count > 1 || counts.Contains(1)))
        {
            errors.Add(
                Protocol.Place,
                "'split_by: window' needs every candidate to cut a segment into the same number of windows, "
                    + "two or more. Set one 'window' and one 'stride' in 'space'."
            );
        }

        return windows.ToDictionary(counts => counts.Key, counts => counts.Value.First());

        void Fit(Settings written, Place place, IEnumerable<SearchDataset> used)
        {
            var candidate = trials.CandidateOf(written);
            foreach (var dataset in used)
            {
                var fit = trials.PipelineOf(candidate).FitTo(dataset);
                windows[dataset.Name].Add(fit.Windows);
                if (fit.Problem is not null && problems.Add($"{dataset.Name}\n{fit.Problem}"))
                {
                    errors.Add(
                        place,
                        $"{trials.LabelOf(candidate)} cannot train on {dataset.Name}. {fit.Problem}"
                    );
                }
            }
        }
    }

    public void RefuseTooManyFolds(Dictionary<string, int> itemsPerSegment)
    {
        var entries = datasets.Sum(dataset =>
            (double)dataset.Table.Segments.Count * itemsPerSegment[dataset.Name] * FoldCount(dataset)
        );
        if (entries > SearchLimits.FoldEntries)
        {
            throw new InputException(
                Protocol.Place,
                $"The folds would list {entries:N0} segments, over the limit of {SearchLimits.FoldEntries:N0}. Use fewer folds."
            );
        }
    }

    public void RefuseTooMuchWork(
        IEnumerable<(IReadOnlyList<Selection> Selections, CandidateGroup Group)> work
    )
    {
        var planned = 0.0;
        var scores = 0.0;
        foreach (var (selections, group) in work)
        {
            var folds = selections.Sum(selection => (double)selection.Folds.Count);
            var trainings = group.Samples
                ? group.Count
                : group.Space.Grid.DistinctBy(candidate => candidate.Training).Count();
            planned += (folds * trainings) + selections.Sum(selection => selection.Tests.Count);
            scores += folds * group.Count;
        }

        var times = Protocol.Repeats * (spec.Permutations + 1.0);
        var (size, limit, what) =
            planned * times > SearchLimits.Trials
                ? (planned * times, SearchLimits.Trials, "trials")
                : (scores * times, SearchLimits.Scores, "scores of a candidate on a fold");
        if (size > limit)
        {
            throw new InputException(
                spec.Space.Place,
                $"The search needs {size:N0} {what}, over the limit of {limit:N0}. "
                    + "Use fewer candidates, folds, repeats or permutations."
            );
        }
    }

    public void CheckPermutations(ErrorList errors)
    {
        foreach (var dataset in spec.Permutations > 0 ? datasets : [])
        {
            var subjects = dataset.Table.Segments.GroupBy(segment => segment.Subject);
            if (subjects.All(own => own.DistinctBy(segment => segment.Label).Count() == 1))
            {
                errors.Add(
                    Protocol.Place,
                    $"{dataset.Name}: each subject has one class only, so shuffling labels within subjects "
                        + "changes nothing. Remove 'permutations'."
                );
            }
        }
    }

    public IEnumerable<string> Warnings()
    {
        if (Protocol.SplitBy == SplitBy.Window)
        {
            yield return "Leaky: 'split_by: window' puts windows of one segment in both training and test data, "
                + "which inflates every score.";
        }

        if (Protocol.SelectAcrossFolds)
        {
            yield return "Leaky: 'select_across_folds' lets each fold's test segments take part in the selection, "
                + "which inflates test scores.";
        }

        var used = datasets.Select(dataset => dataset.Name).ToHashSet();
        foreach (var unused in spec.Datasets.Where(entry => !used.Contains(entry.Name)))
        {
            yield return $"{unused.Name} is in neither 'select_on' nor 'confirm_on', so it is not used.";
        }

        var selectedOn = DatasetsNamed(Protocol.SelectOn)
            .SelectMany(dataset => dataset.Table.Segments)
            .Select(segment => segment.Digest)
            .ToHashSet();
        foreach (var dataset in DatasetsNamed(Protocol.ConfirmOn))
        {
            var shared = dataset.Table.Segments.Count(segment => selectedOn.Contains(segment.Digest));
            if (shared > 0)
            {
                yield return $"{shared:N0} segments of {dataset.Name} are also in 'select_on', so the confirmation is not "
                    + "independent of the selection. Confirm on other subjects.";
            }
        }
    }

    private int FoldCount(SearchDataset dataset) =>
        Protocol.Kind switch
        {
            ProtocolKind.NestedCv => Protocol.OuterFolds * (Protocol.InnerFolds + 1),
            ProtocolKind.Transfer => dataset.Table.Subjects().Count,
            _ => 1,
        };

    private IEnumerable<SearchDataset> DatasetsNamed(IReadOnlyList<string> names) =>
        datasets.Where(dataset => names.Contains(dataset.Name));
}
