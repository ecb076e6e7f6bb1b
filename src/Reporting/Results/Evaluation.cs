using EegSearch.Coordinator.Protocols;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Results;

/// <summary>
/// One training of a unit's winner. <c>Record</c> is null until the test trial has predictions.
/// </summary>
internal sealed record Fit(UnitRecord Unit, TestFit Test, TestRecord? Record)
{
    public CandidateRecord? Winner => Unit.Selected is { } position ? Unit.Candidates[position] : null;
}

/// <summary>
/// The selections and test fits of one dataset and group, from which one result is computed.
/// </summary>
internal sealed class Evaluation
{
    private readonly Lazy<PredictionSet> _predictions;
    private readonly SearchDesign _design;

    private Evaluation(SearchRecord record, List<Fit> fits)
    {
        (Spec, _design) = (record.Spec, record.Design);
        Fits = fits;
        Dataset = record.Datasets.First(dataset => dataset.Name == fits[0].Test.Dataset);
        _predictions = new(() => PredictionsOf(HeadlineFits));
    }

    public SearchSpec Spec { get; }

    public SearchDataset Dataset { get; }

    public IReadOnlyList<Fit> Fits { get; }

    public DatasetDesign Design => _design[Dataset.Name];

    public bool IsLeaky => _design.Inflates(Dataset.Name);

    /// <summary>
    /// Whether intervals allow for the dependence between the folds of a cross-validation. An ordinary search that release
    /// 0.1.0 ran may have been published, so it keeps that release's intervals.
    /// </summary>
    public bool FoldsErrTogether =>
        Spec.Protocol.Kind == ProtocolKind.NestedCv
        && !(_design.IsFromFirstRelease && Design.Findings.Count == 0);

    public Metric Metric => Spec.Protocol.Metric;

    /// <summary>Equal for groups whose tested models are the same trials.</summary>
    public string Training => string.Join(' ', HeadlineFits.SelectMany(fit => fit.Test.Trials));

    public Settings Group => Fits[0].Unit.Group;

    public string Title => Wording.Title(Dataset.Name, Group);

    public IEnumerable<UnitRecord> Units =>
        Fits.Select(fit => fit.Unit).Distinct<UnitRecord>(ReferenceEqualityComparer.Instance);

    /// <summary>
    /// The fits that the result's test score is computed from. Under transfer every model is tested on every
    /// test segment, so only the model trained on all subjects is used.
    /// </summary>
    public IEnumerable<Fit> HeadlineFits =>
        Fits.Where(fit => Spec.Protocol.Kind != ProtocolKind.Transfer || fit.Test.Subject is null);

    public bool IsComplete => HeadlineFits.All(fit => fit.Record is not null);

    /// <summary>The predictions of the headline fits that have finished.</summary>
    public PredictionSet Predictions => _predictions.Value;

    /// <summary>The evaluations on the true labels, dataset by dataset.</summary>
    public static List<Evaluation> AllOf(SearchRecord record) =>
        [.. Of(record, record.Units.Where(unit => unit.Permutation == 0))];

    /// <summary>The evaluations on shuffled labels, by title.</summary>
    public static ILookup<string, Evaluation> Permuted(SearchRecord record) =>
        record
            .Units.Where(unit => unit.Permutation > 0)
            .GroupBy(unit => unit.Permutation)
            .SelectMany(units => Of(record, units))
            .ToLookup(evaluation => evaluation.Title);

    public PredictionSet PredictionsOf(IEnumerable<Fit> fits) => PredictionSet.Of(Dataset.Table, fits);

    /// <summary>A score of predictions on this result's folds.</summary>
    public Estimate EstimateOf(PredictionSet set, Metric metric)
    {
        var chance = ChanceLevel.Of(set, metric, Design.SharesSubjects ? Dataset.Table : null);
        return new Estimate(set, metric, chance, FoldsErrTogether, Spec.Seed);
    }

    private static IEnumerable<Evaluation> Of(SearchRecord record, IEnumerable<UnitRecord> units) =>
        units
            .SelectMany(unit => unit.Tests, (unit, test) => new Fit(unit, test, RecordOf(record, test)))
            .GroupBy(fit => fit.Test.Dataset)
            .SelectMany(fits => fits.GroupBy(fit => fit.Unit.Group))
            .Select(fits => new Evaluation(record, [.. fits]));

    // An ensemble's prediction is the mean of its members', and takes as long as they do together.
    private static TestRecord? RecordOf(SearchRecord record, TestFit test)
    {
        var members = test
            .Trials.Select(key => record.Tests.GetValueOrDefault(key))
            .OfType<TestRecord>()
            .ToList();
        if (members.Count < 2 || members.Count < test.Trials.Count())
        {
            return test.Others is null ? members.FirstOrDefault() : null;
        }

        return members[0] with
        {
            Predictions = new()
            {
                Probabilities =
                {
                    Scorer.Mean(members.ConvertAll(member => member.Predictions.Probabilities)),
                },
                SecondsPerSegment = members.Sum(member => member.Predictions.SecondsPerSegment),
            },
            SecondsPerEpoch = members.Sum(member => member.SecondsPerEpoch),
            Epochs = members.Select(member => member.Epochs).FirstOrDefault(epochs => epochs is not null),
        };
    }

    /// <summary>
    /// Whether every tested pipeline filters out all frequencies from <paramref name="low"/> to <paramref
    /// name="high"/>.
    /// </summary>
    public bool FiltersOut(double low, double high) =>
        Units
            .SelectMany(unit => unit.Members)
            .SelectMany(member => Spec.Steps.PipelineOf(member.Params).VersionsOf(Dataset.Table))
            .All(version => version.Bands.Any(band => band.Low >= high || band.High <= low));
}
