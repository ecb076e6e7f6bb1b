using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Models;

internal sealed class BandPowerModel : ClassicalModel
{
    private const double MaxSamplesTimesHertz = 1e7;

    public override string Name => "band-power";

    public override string Summary =>
        "Logistic regression on each channel's standardised log band power (Welch 1967)";

    internal override string FeatureStep => WelchStep.StepName;

    protected override IReadOnlyList<Parameter> Own =>
        [WelchStep.Bands, WelchStep.Relative, Penalty, TrainingParameters.ClassWeights];

    // A band that reaches beyond half the rate is summed as far as it goes, so the default bands suit a low rate too.
    public override string? Problem(Settings settings, SignalShape example) =>
        base.Problem(settings, example)
        ?? (
            settings.Get(WelchStep.Bands).Min(band => band.Low) >= example.Rate / 2
                ? $"Every band lies above {example.Rate / 2:0.###} Hz, half the rate. Give lower 'bands'."
            : WelchStep.WindowOf(example)
                * Math.Min(example.Rate / 2, settings.Get(WelchStep.Bands).Max(band => band.High))
            > MaxSamplesTimesHertz
                ? "The spectrum would take too much memory. Add 'resample' to the dataset, or give lower 'bands'."
            : null
        );

    public override IClassifier Load(Settings settings, NamedArrays arrays, int features, int classes) =>
        LinearClassifier.Load(LinearClassifier.Logistic, arrays, features, classes);

    protected override IClassifier Fit(Settings settings, LabelledRows training, Action advanced) =>
        FitLogistic(settings, training, standardizes: true, advanced);
}
