using EegSearch.Protos;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Scoring;

/// <summary>
/// Applies <c>keep</c> and <c>patience</c> to a curve, epoch by epoch. The trainer and the coordinator both use it, so
/// the kept weights are always those of the reported epoch.
/// </summary>
public sealed class EpochJudge(Settings settings)
{
    private readonly KeepRule _keep = settings.Get(TrainingParameters.Keep);
    private readonly int _patience = settings.Get(TrainingParameters.Patience);
    private double _best = double.NegativeInfinity;
    private int _epochsSinceBest;

    /// <summary>The epoch that counts, of those seen so far.</summary>
    public EpochMetrics? Kept { get; private set; }

    /// <summary>Patience watches the metric that <c>keep</c> names, and otherwise validation loss.</summary>
    public bool OutOfPatience => _patience > 0 && _epochsSinceBest >= _patience;

    /// <summary>The epoch that counts for a candidate of this length; null where it diverged by then.</summary>
    public static EpochMetrics? KeptAt(int stop, Settings settings, TrialResult result)
    {
        var judge = new EpochJudge(settings);
        foreach (var epoch in result.Curve.TakeWhile(epoch => epoch.Epoch <= stop && !judge.OutOfPatience))
        {
            judge.Observe(epoch);
        }

        return result.DivergedAt > 0 && result.DivergedAt <= stop && !judge.OutOfPatience ? null : judge.Kept;
    }

    /// <summary>Takes the next epoch, and says whether it is now the kept one. In a tie the earlier epoch stays.</summary>
    public bool Observe(EpochMetrics epoch)
    {
        var better = true;
        if (epoch.Validation is { } validation)
        {
            var score = KeepRules.MetricOf(_keep) is { } metric ? validation.Of(metric) : -validation.Loss;
            better = score > _best;
            _best = Math.Max(_best, score);
        }

        _epochsSinceBest = better ? 0 : _epochsSinceBest + 1;
        if (better || _keep == KeepRule.Last)
        {
            Kept = epoch;
        }

        return ReferenceEquals(Kept, epoch);
    }
}
