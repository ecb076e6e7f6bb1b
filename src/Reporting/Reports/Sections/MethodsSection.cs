using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Results;
using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;
using EegSearch.Shared.Steps;
using static EegSearch.Coordinator.Results.Wording;
using static EegSearch.Shared.Input.Plural;

namespace EegSearch.Coordinator.Reports.Sections;

/// <summary>
/// What was done, in the past tense of a paper. Every clause comes from the search, so none needs checking against it.
/// </summary>
internal sealed class MethodsSection(Findings findings)
{
    private const int MaxListed = 12;

    // Their defaults are stated even where the file does not mention them, as no reader could guess them.
    private static readonly string[] _alwaysStated =
    [
        "optimizer",
        "learning_rate",
        "batch_size",
        "epochs",
        "loss",
        "keep",
        "scale",
    ];

    private readonly SearchSpec _spec = findings.Record.Spec;
    private readonly ProtocolSpec _protocol = findings.Protocol;

    public static Html Of(Findings findings) =>
        Html.Join(
            new MethodsSection(findings)
                .Paragraphs()
                .Select(sentences =>
                    Html.Of($"<p class='methods'>{string.Join(' ', sentences.OfType<string>())}</p>")
                )
        );

    private IEnumerable<IEnumerable<string?>> Paragraphs() =>
        [
            findings.Record.Datasets.Take(Findings.MaxInDetail).SelectMany(Data),
            [
                Strategy(),
                .. _spec
                    .Space.Blocks.Take(Findings.MaxInDetail)
                    .Select(Block)
                    .GroupBy(block => block.Settings, block => block.Model)
                    .Select(models => $"For {List(models)}, {models.Key}."),
            ],
            [Protocol(), .. Safeguards()],
            Statistics(),
        ];

    private IEnumerable<string?> Data(SearchDataset dataset)
    {
        var (table, spec) = (dataset.Table, _spec.Datasets.First(entry => entry.Name == dataset.Name));
        var classes = table
            .Classes.Take(MaxListed)
            .Select((name, label) => $"{table.Segments.Count(segment => segment.Label == label):N0} {name}");
        var span = spec.Segment is { } cut ? $", {cut.Start} to {cut.End} s from the event" : null;
        yield return $"The {(spec.IsSimulated ? "simulated " : null)}dataset “{dataset.Name}” held "
            + $"{Count(table.Segments.Count, "segment")} ({string.Join(", ", classes)}"
            + $"{(table.Classes.Count > MaxListed ? ", …" : null)}) from {Count(table.Subjects().Count, "subject")}, each of "
            + $"{Count(table.Channels.Count, "channel")} and {table.Samples / table.Rate:0.###} s "
            + $"at {table.Rate:0.###} Hz{span}.";
        yield return Filters(spec.Filters);
        string?[] rejected =
        [
            spec.Reject.Flagged ? "the recording flagged them as artefacts" : null,
            spec.Reject.Outliers is { } limit
                ? $"their mean absolute value lay more than {limit} SD above their subject's mean"
                : null,
            spec.Reject.PeakToPeak is { } range ? $"they exceeded {range} µV peak to peak" : null,
        ];
        yield return rejected.Any(reason => reason is not null)
            ? $"Segments were dropped where {string.Join(" or ", rejected.OfType<string>())}."
            : null;
    }

    private static string Filters(FilterSpec filters)
    {
        var band = (filters.Highpass, filters.Lowpass) switch
        {
            ({ } low, { } high) => $"band-pass filtered from {low} to {high} Hz",
            ({ } low, null) => $"high-pass filtered at {low} Hz",
            (null, { } high) => $"low-pass filtered at {high} Hz",
            _ => null,
        };
        string?[] steps =
        [
            filters.Notches.Count > 0
                ? $"notch-filtered at {List(filters.Notches.Select(notch => $"{notch}"))} Hz"
                : null,
            band is null ? null : $"{band} (zero-phase Butterworth of order {filters.Order})",
            filters.Resample is { } rate ? $"resampled to {rate} Hz" : null,
        ];
        return filters.IsEmpty ? "No filter was applied." : $"Signals were {List(steps.OfType<string>())}.";
    }

    private string Strategy()
    {
        var (strategy, candidates) = (_spec.Strategy, Count(findings.Results.Counts.Candidates, "candidate"));
        var search = strategy.Kind switch
        {
            StrategyKind.Grid => $"evaluated a grid of {candidates}",
            StrategyKind.Halving =>
                $"searched a grid of {candidates} by successive halving, keeping one training in {strategy.Factor} at each cut",
            StrategyKind.Random => $"drew up to {strategy.Budget} quasi-random candidates for each selection",
            _ =>
                $"tried up to {strategy.Budget} candidates for each selection, proposed by a tree-structured Parzen estimator "
                    + $"in batches of {strategy.Batch}",
        };
        return $"With EegSearch {findings.Record.Release} (seed {_spec.Seed}) we {search}.";
    }

    private (string Model, string Settings) Block(SpaceBlock block)
    {
        var model = _spec.Steps.ModelOf(block.Combinations().First());
        var written = block.Dimensions.Where(dimension => dimension.Name != ModelDefinition.Key).ToList();
        var defaults = model
            .Parameters.Where(parameter =>
                _alwaysStated.Contains(parameter.Name) && block[parameter.Name] is null
            )
            .Select(parameter => new Dimension(parameter.Name, [parameter.Default]));
        var settings = written.Concat(defaults).ToLookup(dimension => dimension.Values.Count == 1, Spelled);
        string?[] clauses =
        [
            settings[false].Any() ? $"we varied {List(settings[false])}" : null,
            settings[true].Any() ? $"we set {List(settings[true])}" : null,
        ];
        var source = model.Summary.LastIndexOf(" (", StringComparison.Ordinal) is >= 0 and var start
            ? model.Summary[start..]
            : null;
        return (
            model.Name + source,
            string.Join("; ", clauses.OfType<string>().DefaultIfEmpty("we kept the defaults"))
        );
    }

    private static string Spelled(Dimension dimension) =>
        dimension switch
        {
            { Range: { } range } =>
                $"{dimension.Name} ({(Value)range.Min} to {(Value)range.Max}{(range.Log ? ", on a log scale" : null)})",
            { Values: [var only] } => $"{dimension.Name} = {only}",
            { Values: { Count: > MaxListed } values } =>
                $"{dimension.Name} ({values.Count} values, {values[0]} to {values[^1]})",
            _ => $"{dimension.Name} ({string.Join(", ", dimension.Values)})",
        };

    private string Protocol()
    {
        var splits = List(findings.Evaluations.Select(findings.SplitOf).Distinct().Select(Names.Of));
        var training =
            _protocol.Train == TrainMode.PerSubject ? "a model for each subject" : "subjects pooled";
        var best = $"the best mean validation {findings.MetricName}";
        var drawn = (_protocol.Validation?.Fraction ?? _protocol.Test?.Fraction) is null
            ? null
            : $" (drawing fractions by {splits})";
        var parts =
            $"{Part(_protocol.Validation)} for validation and {Part(_protocol.Test)} for testing{drawn}";
        var where = _protocol.SelectAcrossFolds
            ? "Over the inner folds of all outer folds"
            : "Within each outer fold";
        var shared = _protocol is { Select: SelectMode.Shared, Train: TrainMode.PerSubject }
            ? " over all subjects"
            : null;
        var baseline = _protocol.Baseline is { } settings ? $", as was a baseline ({settings})" : null;
        return _protocol.Kind switch
        {
            ProtocolKind.NestedCv =>
                $"We used nested cross-validation with {_protocol.OuterFolds} outer and {_protocol.InnerFolds} inner folds, "
                    + $"split by {splits}, with {training}. {where}, the candidate with {best}{shared} was selected, "
                    + "retrained on the outer fold's training segments and tested on its held-out ones.",
            ProtocolKind.Holdout =>
                $"With {training}, we held out {parts}. The candidate with the best validation {findings.MetricName} "
                    + "was selected and tested.",
            ProtocolKind.TwoStage =>
                $"We selected the candidate with {best} over {List(_protocol.SelectOn)}, each with subjects pooled and "
                    + $"{Part(_protocol.SelectValidation)} for validation. It was then trained anew on {List(_protocol.ConfirmOn)}, "
                    + $"with {training}, holding out {parts}{baseline}.",
            _ =>
                $"Of each subject's data we held out {parts}. A model was selected by validation {findings.MetricName} and "
                    + "trained for each subject, and one for all of them; each was tested on every subject's test segments. "
                    + "The headline is the model of all subjects.",
        };
    }

    private string Part(PartSpec? part) =>
        part is { Fraction: null }
            ? $"{Names.Of(part.By ?? _protocol.SplitBy ?? SplitBy.Subject)}{(part.Names.Count > 1 ? "s" : null)} {List(part.Names)}"
            : $"{part?.Fraction * 100:0.#}%";

    private IEnumerable<string?> Safeguards() =>
        [
            _protocol.Compare.Count > 0
                ? $"Each value of {List(_protocol.Compare)} had its own selection and test, on the same folds."
                : null,
            _protocol.Repeats > 1
                ? $"Every training was repeated with {_protocol.Repeats} seeds, and scores were averaged over them."
                : null,
            .. _spec.Steps.Transforms.SelectMany(Sentences).Distinct(),
            _protocol.SplitBy == SplitBy.Window
                ? "This procedure is leaky: windows of one segment were in both training and test data, so the scores "
                    + "overstate accuracy on new data."
                : null,
            _protocol.SelectAcrossFolds
                ? "This procedure is leaky: each fold's test segments took part in the selection, so the scores "
                    + "overstate accuracy on new data."
                : null,
            _protocol.IsLeaky
                ? null
                : "Scaling and all other fitted steps used training segments only, and test segments had no part in any selection.",
            findings.Results.State == SearchState.Finished
                ? null
                : "The search had not finished when this was written.",
        ];

    // What the transform says of itself, for each way in which the search sets its parameters.
    private IEnumerable<string?> Sentences(TransformDefinition transform) =>
        _spec
            .Space.Blocks.Select(block => new SpaceBlock([
                .. transform.Parameters.Select(each => block[each.Name]).OfType<Dimension>(),
            ]))
            .SelectMany(own => own.Combinations())
            .Where(transform.IsUsed)
            .Select(transform.Methods);

    private IEnumerable<string?> Statistics()
    {
        var results = findings.Results;
        var pairs = results.Comparisons.SelectMany(comparison => comparison.Pairs).ToList();
        string?[] tests =
        [
            pairs.Exists(pair => pair.SignedRank is not null)
                ? "the Wilcoxon signed-rank test over subjects"
                : null,
            pairs.Exists(pair => pair.RankSum is not null) ? "the Wilcoxon rank-sum test" : null,
            "McNemar's exact test over segments",
        ];
        return
        [
            "Scores were counted per segment, and accuracy was compared with the commonest class's share by "
                + "a one-sided binomial test.",
            results.Results.Any(result => result.Test?.Subjects.Count > 1)
                ? "Its 95% confidence interval is an expanded percentile bootstrap over subjects "
                    + $"({AccuracyInterval.Resamples:N0} resamples), widened to Wilson's interval over segments "
                    + "wherever that reaches further."
                : "Its 95% confidence interval is Wilson's, over segments.",
            pairs.Count > 0
                ? $"Groups were compared by {List(tests.OfType<string>())}, two-sided and with Holm's correction."
                : null,
            results.Comparisons.Any(comparison => comparison.Anova.Count > 0)
                ? "We also ran a repeated-measures ANOVA with the Greenhouse–Geisser correction, and Tukey's HSD."
                : null,
            _spec.Permutations > 0
                ? $"For a permutation test, the whole selection was repeated {Count(_spec.Permutations, "time")} on labels "
                    + "shuffled within each subject."
                : null,
        ];
    }
}
