using EegSearch.Protos;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Tests.Service;

/// <summary>
/// Results that can be worked out by hand: validation accuracy is 0.5 + 10 x learning rate + epoch / 100, and
/// every test prediction is correct.
/// </summary>
internal static class FakeTraining
{
    public static double Rate(this Lease lease) => Rate(lease.Spec);

    public static bool IsTest(this Lease lease) => lease.Spec.Fold.Test?.Segments.Count > 0;

    public static TrialResult Result(TrialSpec spec) =>
        new()
        {
            Curve = { Enumerable.Range(1, spec.Stops[^1]).Select(epoch => Epoch(spec, epoch)) },
            Test =
                spec.Fold.Test?.Segments.Count > 0
                    ? new Predictions
                    {
                        Probabilities =
                        {
                            spec.Fold.Test.Labels.SelectMany(label => new[] { 1f - label, label }),
                        },
                    }
                    : null,
        };

    public static EpochMetrics Epoch(TrialSpec spec, int epoch) =>
        new()
        {
            Epoch = epoch,
            TrainLoss = 1.0 / epoch,
            Validation =
                spec.Fold.Validation?.Segments.Count > 0
                    ? new Scores { Accuracy = 0.5 + (10 * Rate(spec)) + (epoch / 100.0) }
                    : null,
        };

    private static double Rate(TrialSpec spec) =>
        Settings.FromJson(spec.Settings).Get(TrainingParameters.LearningRate);
}
