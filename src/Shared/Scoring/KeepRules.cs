using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Scoring;

internal static class KeepRules
{
    /// <summary>The metric by which a rule chooses an epoch, if the rule names one.</summary>
    public static Metric? MetricOf(KeepRule rule) =>
        rule switch
        {
            KeepRule.BestAccuracy => Metric.Accuracy,
            KeepRule.BestBalancedAccuracy => Metric.BalancedAccuracy,
            KeepRule.BestKappa => Metric.Kappa,
            KeepRule.BestF1 => Metric.F1,
            KeepRule.BestRocAuc => Metric.RocAuc,
            _ => null,
        };

    /// <summary>Whether validation scores decide which of a network's epochs counts.</summary>
    public static bool StopsByValidation(Settings network) =>
        network.Get(TrainingParameters.Keep) != KeepRule.Last || network.Get(TrainingParameters.Patience) > 0;

    /// <summary>Spells out <c>keep: best</c>, so that a trial's settings and key say what decides its epoch.</summary>
    public static Settings Follow(Metric metric, Settings candidate) =>
        candidate.Get(TrainingParameters.Keep) == KeepRule.Best
            ? candidate.With(
                TrainingParameters.Keep.Name,
                Names.Of(Enum.GetValues<KeepRule>().First(rule => MetricOf(rule) == metric))
            )
            : candidate;
}
