namespace EegSearch.Shared.Scoring;

/// <summary>Counts by true and predicted class, and the scores that follow from them, as scikit-learn defines them.</summary>
public sealed class ConfusionMatrix(int classes)
{
    private readonly long[,] _counts = new long[classes, classes];

    public int Classes => classes;

    public long Total { get; private set; }

    public double Accuracy => Ratio(Each.Sum(label => _counts[label, label]), Total);

    /// <summary>The mean recall of the classes that occur.</summary>
    public double BalancedAccuracy =>
        Each.Where(label => Actual(label) > 0).Select(Recall).DefaultIfEmpty().Average();

    /// <summary>Cohen's kappa; 0 where chance agreement is already perfect.</summary>
    public double Kappa
    {
        get
        {
            var chance = Ratio(
                Each.Sum(label => (double)Actual(label) * Predicted(label)),
                (double)Total * Total
            );
            return Ratio(Accuracy - chance, 1 - chance);
        }
    }

    /// <summary>The mean F1 of the classes that occur or are predicted.</summary>
    public double MacroF1 =>
        Each.Where(label => Actual(label) + Predicted(label) > 0).Select(F1).DefaultIfEmpty().Average();

    private IEnumerable<int> Each => Enumerable.Range(0, classes);

    public long this[int actual, int predicted] => _counts[actual, predicted];

    public void Add(int actual, int predicted)
    {
        _counts[actual, predicted]++;
        Total++;
    }

    public long Actual(int label) => Each.Sum(predicted => _counts[label, predicted]);

    public long Predicted(int label) => Each.Sum(actual => _counts[actual, label]);

    public double Precision(int label) => Ratio(_counts[label, label], Predicted(label));

    public double Recall(int label) => Ratio(_counts[label, label], Actual(label));

    public double F1(int label) => Ratio(2 * _counts[label, label], Actual(label) + Predicted(label));

    private static double Ratio(double part, double whole) => whole == 0 ? 0 : part / whole;
}
