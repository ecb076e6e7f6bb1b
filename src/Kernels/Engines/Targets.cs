using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Kernels.Engines;

/// <summary>
/// What the loss compares each example of an epoch with: its class, after mixup, label smoothing and
/// class weights. As in PyTorch, a batch's loss is the sum of its examples' losses over the sum of their
/// weights.
/// </summary>
internal sealed class Targets
{
    private readonly EpochPlan _epoch;
    private readonly double _smoothing;
    private readonly double[] _classWeights;

    public Targets(Settings settings, EpochPlan epoch)
    {
        (_epoch, _smoothing) = (epoch, settings.Get(TrainingParameters.LabelSmoothing));
        Loss = settings.Get(TrainingParameters.Loss);
        var examples = epoch.Examples;
        _classWeights = ClassWeights(
            settings,
            Enumerable.Range(0, examples.Count).Select(examples.Label),
            examples.Shape.Classes
        );
    }

    public LossKind Loss { get; }

    /// <summary>
    /// Balanced weights are N / (K n) for each of the K classes that occur, and 0 for the others.
    /// </summary>
    public static double[] ClassWeights(Settings settings, IEnumerable<int> labels, int classes)
    {
        var weights = new double[classes];
        if (settings.Get(TrainingParameters.ClassWeights) == ClassWeighting.None)
        {
            Array.Fill(weights, 1);
            return weights;
        }

        var counts = labels.CountBy(label => label).ToList();
        var even = counts.Average(count => count.Value);
        counts.ForEach(count => weights[count.Key] = even / count.Value);
        return weights;
    }

    /// <summary>
    /// Writes how much the log probability of each class counts in an example's loss, and returns the
    /// example's weight. Binary cross-entropy also counts the log of 1 less the probability, by what is left
    /// of that weight.
    /// </summary>
    public double Write(int example, Span<double> target)
    {
        var (label, (other, share)) = (
            _epoch.Examples.Label(example),
            _epoch.Examples.MixedInto(example, _epoch.NoiseSeed)
        );
        var mixed = _epoch.Examples.LabelOf(other);
        var weight = ((1.0 - share) * _classWeights[label]) + (share * _classWeights[mixed]);
        target.Fill(_smoothing / target.Length);
        target[label] += (1 - _smoothing) * (1.0 - share);
        target[mixed] += (1 - _smoothing) * share;
        for (var each = 0; each < target.Length; each++)
        {
            target[each] *= Loss == LossKind.BinaryCrossEntropy ? weight : _classWeights[each];
        }

        return weight;
    }
}
