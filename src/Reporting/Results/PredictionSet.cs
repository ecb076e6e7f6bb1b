using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Scoring;

namespace EegSearch.Coordinator.Results;

/// <summary>What the models of one repeat say of one test segment.</summary>
internal sealed record Prediction(int Segment, string Subject, int Repeat, int Label, float[] Probabilities)
{
    public int Predicted { get; } = Scorer.Predict(Probabilities);

    public bool IsRight => Predicted == Label;
}

/// <summary>Test predictions, at most one for each segment and repeat. Scores are taken within a repeat, then averaged.</summary>
internal sealed class PredictionSet(IReadOnlyList<Prediction> rows, int classes)
{
    public IReadOnlyList<Prediction> Rows => rows;

    public int Segments => rows.DistinctBy(row => row.Segment).Count();

    public double Accuracy =>
        Repeats.Average(repeat => (double)repeat.Count(row => row.IsRight) / repeat.Count);

    public IReadOnlyList<List<Prediction>> Repeats =>
        field ??= [.. rows.GroupBy(row => row.Repeat).Select(repeat => repeat.ToList())];

    public IReadOnlyList<ConfusionMatrix> Confusions => field ??= [.. Repeats.Select(Tally)];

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
    /// A segment that several folds of a repeat test, as under the split by window, gets the mean of their probabilities.
    /// </summary>
    public static PredictionSet Of(DatasetTable table, IEnumerable<Fit> fits)
    {
        var classes = table.Classes.Count;
        var rows = new List<Prediction>();
        var repeats = fits.Where(fit => fit.Record is not null).GroupBy(fit => fit.Test.Repeat);
        foreach (var repeat in repeats.OrderBy(repeat => repeat.Key))
        {
            var sums = new Dictionary<int, Sum>();
            foreach (var (part, predictions, _, _) in repeat.Select(fit => fit.Record!))
            {
                for (var row = 0; row < part.Segments.Count; row++)
                {
                    if (!sums.TryGetValue(part.Segments[row], out var sum))
                    {
                        sums[part.Segments[row]] = sum = new Sum(part.Labels[row], classes);
                    }

                    sum.Add(
                        predictions,
                        row,
                        weight: part.Windows.Count == 0 ? 1 : Math.Max(1, part.Windows[row].Windows.Count)
                    );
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

    private ConfusionMatrix Tally(List<Prediction> repeat)
    {
        var confusion = new ConfusionMatrix(classes);
        repeat.ForEach(row => confusion.Add(row.Label, row.Predicted));
        return confusion;
    }

    // Weighted by windows, so that the mean is the one over all of the segment's test windows.
    private sealed class Sum(int label, int classes)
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
