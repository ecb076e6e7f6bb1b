using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;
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
    public Dictionary<string, int> FitCandidates(ErrorList errors, bool onlySample)
    {
        var windows = datasets.ToDictionary(dataset => dataset.Name, _ => new HashSet<int>());
        var problems = new HashSet<string>();
        foreach (var block in spec.Space.Blocks)
        {
            var maxChecked = spec.Strategy.Samples
                ? Math.Max(MaxCheckedWhenSampling / spec.Space.Blocks.Count, 1)
                : int.MaxValue;
            foreach (
                var written in onlySample ? GridSurvey.Sample(block) : block.Combinations().Take(maxChecked)
            )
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

    /// <summary>Returns how many trials the first stages and the tests have.</summary>
    public long RefuseTooMuchWork(
        IEnumerable<(IEnumerable<Selection> Selections, double Trainings, double Candidates)> work
    )
    {
        var planned = 0.0;
        var scores = 0.0;
        foreach (var (selections, trainings, candidates) in work)
        {
            var folds = selections.Sum(selection => (double)selection.Folds.Count);
            planned += (folds * trainings) + selections.Sum(selection => selection.Tests.Count);
            scores += folds * candidates;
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

        return (long)(planned * times);
    }

    public IEnumerable<string> Warnings()
    {
        var used = datasets.Select(dataset => dataset.Name).Concat(Protocol.TrainOn).ToHashSet();
        foreach (var unused in spec.Datasets.Where(entry => !used.Contains(entry.Name)))
        {
            yield return $"{unused.Name} is in neither {(Protocol.Kind == ProtocolKind.TwoStage ? "'select_on' nor 'confirm_on'" : "'train_on' nor 'test_on'")}, so it is not used.";
        }

        foreach (var dataset in Protocol.Metric == Metric.Accuracy ? datasets : [])
        {
            if (dataset.Table.Majority is var (label, share))
            {
                yield return $"{dataset.Name}: the classes are imbalanced, and always guessing '{dataset.Table.Classes[label]}' has an "
                    + $"accuracy of {100 * share:0}%. Consider 'metric: balanced-accuracy' or 'metric: roc-auc'.";
            }
        }

        if (
            spec.Modules.Count > 0
            && (
                spec.Protocol.Baseline?[TorchScriptParameters.File.Name] is not null
                || spec.Space.Blocks.Any(UsesSavedWeights)
            )
        )
        {
            yield return "Each trial of torchscript starts from the weights in its file, and never from another trial's. If those were trained on "
                + "any of the test subjects, that is a leak which EegSearch cannot see. 'weights: fresh' starts from seeded new weights.";
        }

        var keeps = spec
            .Space.Blocks.SelectMany(block => block[TrainingParameters.Keep.Name]?.Values ?? [])
            .Distinct();
        foreach (
            var keep in keeps.Where(keep =>
                KeepRules.MetricOf(TrainingParameters.Keep.Convert(keep)) is { } kept
                && kept != Protocol.Metric
            )
        )
        {
            yield return $"'keep: {keep}' chooses each training's epoch by another score than 'metric: {Names.Of(Protocol.Metric)}', "
                + "which can hide the best candidates. Use 'keep: best'.";
        }
    }

    private static bool UsesSavedWeights(SpaceBlock block) =>
        block[TorchScriptParameters.File.Name] is not null
        && (
            block[TorchScriptParameters.Weights.Name]?.Values.Contains(TorchScriptParameters.Weights.Default)
                != false
            || block[TorchScriptParameters.Freeze.Name]
                ?.Values.Any(value => value != TorchScriptParameters.Freeze.Default) == true
        );

    private static int Known(int folds) => folds == ProtocolSpec.AllFolds ? 2 : folds;

    private int FoldCount(SearchDataset dataset) =>
        Protocol.Kind switch
        {
            ProtocolKind.NestedCv => Known(Protocol.OuterFolds) * (Known(Protocol.InnerFolds) + 1),
            ProtocolKind.Transfer => dataset.Table.Subjects().Count,
            _ => 1,
        };
}
