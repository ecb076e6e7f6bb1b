using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Scoring;

namespace EegSearch.Coordinator.Results;

/// <summary>The prediction for one test segment in one repeat.</summary>
internal sealed record Prediction(int Segment, string Subject, int Repeat, int Label, float[] Probabilities)
{
    public int Predicted { get; } = Scorer.Predict(Probabilities);

    public bool IsCorrect => Predicted == Label;
}

/// <summary>Test predictions, at most one for each segment and repeat. Scores are taken within a repeat, then averaged.</summary>
internal sealed class PredictionSet(IReadOnlyList<Prediction> rows, int classes)
{
    public IReadOnlyList<Prediction> Rows => rows;

    public int Segments => rows.DistinctBy(row => row.Segment).Count();

    public double Accuracy =>
        Repeats.Average(repeat => (double)repeat.Count(row => row.IsCorrect) / repeat.Count);

    public IReadOnlyList<List<Prediction>> Repeats =>
        field ??= [.. rows.GroupBy(row => row.Repeat).Select(repeat => repeat.ToList())];

    public IReadOnlyList<ConfusionMatrix> Confusions => field ??= [.. Repeats.Select(ConfusionOf)];

    /// <summary>Null unless two classes occur.</summary>
    public double? RocAuc =>
        Repeats.Average(repeat =>
            Scorer.RocAuc(
                [.. repeat.SelectMany(row => row.Probabilities)],
                repeat.ConvertAll(row => row.Label),
                classes
            )
        );

    public OrderedDictionary<string, PredictionSet> BySubject =>
        field ??= new(
            rows.GroupBy(row => row.Subject)
                .OrderBy(own => own.Key, GroupNames.Order)
                .Select(own => KeyValuePair.Create(own.Key, new PredictionSet([.. own], classes)))
        );

    /// <summary>
    /// Under <c>split_by: window</c>, several folds of a repeat can test the same segment. The segment then
    /// gets the mean of those folds' probabilities.
    /// </summary>
    public static PredictionSet Of(DatasetTable table, IEnumerable<Fit> fits)
    {
        var classes = table.Classes.Count;
        var rows = new List<Prediction>();
        var repeats = fits.Where(fit => fit.Record is not null).GroupBy(fit => fit.Test.Repeat);
        foreach (var repeat in repeats.OrderBy(repeat => repeat.Key))
        {
            var sums = new Dictionary<int, WeightedMean>();
            foreach (var (part, predictions, _, _) in repeat.Select(fit => fit.Record!))
            {
                for (var row = 0; row < part.Segments.Count; row++)
                {
                    if (!sums.TryGetValue(part.Segments[row], out var sum))
                    {
                        sums[part.Segments[row]] = sum = new WeightedMean(part.Labels[row], classes);
                    }

                    var windows = part.Windows.Count == 0 ? 1 : Math.Max(1, part.Windows[row].Windows.Count);
                    sum.Add(predictions, row, weight: windows);
                }
            }

            rows.AddRange(
                sums.Keys.Order()
                    .Select(segment => new Prediction(
                        segment,
                        table.Segments[segment].Subject,
                        repeat.Key,
                        sums[segment].Label,
                        sums[segment].Mean()
                    ))
            );
        }

        return new PredictionSet(rows, classes);
    }

    public double Mean(Func<ConfusionMatrix, double> score) => Confusions.Average(score);

    public double Score(Metric metric) =>
        metric switch
        {
            Metric.Accuracy => Accuracy,
            Metric.BalancedAccuracy => Mean(confusion => confusion.BalancedAccuracy),
            Metric.Kappa => Mean(confusion => confusion.Kappa),
            Metric.F1 => Mean(confusion => confusion.MacroF1),
            _ => RocAuc ?? 0.5,
        };

    private ConfusionMatrix ConfusionOf(List<Prediction> repeat)
    {
        var confusion = new ConfusionMatrix(classes);
        repeat.ForEach(row => confusion.Add(row.Label, row.Predicted));
        return confusion;
    }

    // Each fold is weighted by its number of windows, so the result is the mean over all of the segment's
    // test windows.
    private sealed class WeightedMean(int label, int classes)
    {
        private readonly double[] _totals = new double[classes];
        private int _weight;

        public int Label => label;

        public void Add(Predictions predictions, int row, int weight)
        {
            _weight += weight;
            for (var column = 0; column < _totals.Length; column++)
            {
                _totals[column] +=
                    (double)weight * predictions.Probabilities[(row * _totals.Length) + column];
            }
        }

        public float[] Mean() => Array.ConvertAll(_totals, total => (float)(total / _weight));
    }
}
