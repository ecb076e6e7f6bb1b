using EegSearch.Protos;

namespace EegSearch.Shared.Scoring;

/// <summary>What a selection maximises.</summary>
public enum Metric
{
    Accuracy,
    BalancedAccuracy,
    Kappa,
    F1,
    RocAuc,
}

/// <summary>Scores finite class probabilities, given row by row with one row for each label.</summary>
public static class Scorer
{
    private const double MinProbability = 1e-12;

    public static double Of(this Scores scores, Metric metric) =>
        metric switch
        {
            Metric.Accuracy => scores.Accuracy,
            Metric.BalancedAccuracy => scores.BalancedAccuracy,
            Metric.Kappa => scores.Kappa,
            Metric.F1 => scores.F1,
            _ => scores.RocAuc,
        };

    /// <summary>
    /// All scores. The loss is cross-entropy whatever was trained on, so that candidates can be compared by it.
    /// </summary>
    public static Scores Score(ReadOnlySpan<float> probabilities, IReadOnlyList<int> labels, int classes)
    {
        var confusion = new ConfusionMatrix(classes);
        var loss = 0.0;
        for (var row = 0; row < labels.Count; row++)
        {
            var own = probabilities.Slice(row * classes, classes);
            confusion.Add(labels[row], Predict(own));
            loss -= Math.Log(Math.Max(own[labels[row]], MinProbability));
        }

        return new Scores
        {
            Loss = loss / Math.Max(labels.Count, 1),
            Accuracy = confusion.Accuracy,
            BalancedAccuracy = confusion.BalancedAccuracy,
            Kappa = confusion.Kappa,
            F1 = confusion.MacroF1,
            RocAuc = RocAuc(probabilities, labels, classes) ?? 0.5,
        };
    }

    /// <summary>The mean of several models' probabilities.</summary>
    internal static float[] Mean(IReadOnlyList<IReadOnlyList<float>> members) =>
        [
            .. Enumerable
                .Range(0, members[0].Count)
                .Select(index => (float)members.Average(member => (double)member[index])),
        ];

    /// <summary>The most probable class; the first of them in a tie.</summary>
    public static int Predict(ReadOnlySpan<float> probabilities)
    {
        var best = 0;
        for (var label = 0; label < probabilities.Length; label++)
        {
            if (!float.IsFinite(probabilities[label]))
            {
                throw new ArgumentException(
                    "Probabilities that are not finite predict nothing.",
                    nameof(probabilities)
                );
            }

            best = probabilities[label] > probabilities[best] ? label : best;
        }

        return best;
    }

    /// <summary>The mean area under the curve of each class against the rest; null unless two classes occur.</summary>
    public static double? RocAuc(ReadOnlySpan<float> probabilities, IReadOnlyList<int> labels, int classes)
    {
        var areas = new List<double>();
        var scores = new float[labels.Count];
        var positive = new bool[labels.Count];
        for (var label = 0; label < classes; label++)
        {
            for (var row = 0; row < labels.Count; row++)
            {
                scores[row] = probabilities[(row * classes) + label];
                positive[row] = labels[row] == label;
            }

            if (positive.Contains(true) && positive.Contains(false))
            {
                Array.Sort(scores, positive);
                areas.Add(Area(scores, positive));
            }
        }

        return areas.Count == 0 ? null : areas.Average();
    }

    // The share of (positive, negative) pairs in the right order, a tie counting half.
    private static double Area(ReadOnlySpan<float> sorted, ReadOnlySpan<bool> positive)
    {
        double negativesBelow = 0,
            ordered = 0;
        for (int start = 0, end = 0; start < sorted.Length; start = end)
        {
            while (end < sorted.Length && sorted[end] == sorted[start])
            {
                end++;
            }

            var positives = positive[start..end].Count(true);
            var negatives = end - start - positives;
            ordered += positives * (negativesBelow + (negatives / 2.0));
            negativesBelow += negatives;
        }

        return ordered / (negativesBelow * (sorted.Length - negativesBelow));
    }
}
