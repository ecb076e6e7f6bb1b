using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Kernels.Engines;

/// <summary>The numbers of SGD, Adam and AdamW, and of the schedules, as PyTorch defines them.</summary>
internal sealed class UpdateRule(Settings settings)
{
    public const double SecondDecay = 0.999;
    public const double Epsilon = 1e-8;
    private const double AdamFirstDecay = 0.9;
    private const double TriangleFloor = 1e-8;
    private const int TriangleEpochs = 5;

    private readonly OptimizerKind _kind = settings.Get(TrainingParameters.Optimizer);
    private readonly Schedule _schedule = settings.Get(TrainingParameters.Schedule);
    private readonly int _epochs = settings.Get(TrainingParameters.Epochs);
    private readonly double _weightDecay = settings.Get(TrainingParameters.WeightDecay);
    private readonly double _momentum = settings.Get(TrainingParameters.Momentum);

    // Above this a rate only diverges, and libtorch would throw on converting it instead.
    private readonly double _rate = Math.Min(settings.Get(TrainingParameters.LearningRate), 1e30);

    public bool IsAdam => _kind != OptimizerKind.Sgd;

    /// <summary>SGD keeps its momentum where Adam keeps its first moments.</summary>
    public bool HasMoments => IsAdam || _momentum > 0;

    /// <summary>The share of a weight that is added to its gradient.</summary>
    public double Penalty => _kind == OptimizerKind.Adamw ? 0 : _weightDecay;

    /// <summary>The numbers of the next step, after this many.</summary>
    public UpdateStep After(long steps, EpochPlan epoch)
    {
        var (rate, decay) = (_rate, IsAdam ? AdamFirstDecay : _momentum);
        var total = (double)_epochs * epoch.Batches.Length;
        switch (epoch.HoldsRate ? Schedule.Constant : _schedule)
        {
            case Schedule.Cosine:
                rate = Anneal(rate, 0, steps / total);
                break;
            case Schedule.OneCycle:
                var peak = (0.3 * total) - 1;
                var (rises, fallen) = (steps < peak, (steps - peak) / (total - 1 - peak));
                rate = rises ? Anneal(rate / 25, rate, steps / peak) : Anneal(rate, rate / 250_000, fallen);
                decay = rises ? Anneal(0.95, 0.85, steps / peak) : Anneal(0.85, 0.95, fallen);
                break;
            case Schedule.Triangular:
                var phase = (double)steps / (TriangleEpochs * epoch.Batches.Length) % 2;
                rate = double.Lerp(rate, TriangleFloor, Math.Abs(phase - 1));
                break;
        }

        return new UpdateStep(
            IsAdam ? rate / (1 - Math.Pow(decay, steps + 1)) : rate,
            decay,
            IsAdam ? 1 - decay : 1,
            _kind == OptimizerKind.Adamw ? 1 - (rate * _weightDecay) : 1,
            1 / Math.Sqrt(1 - Math.Pow(SecondDecay, steps + 1))
        );
    }

    private static double Anneal(double from, double to, double share) =>
        to + ((from - to) * (1 + double.CosPi(Math.Min(share, 1))) / 2);
}

/// <summary>The numbers of one step.</summary>
/// <param name="Rate">Under Adam, corrected for the first moment's bias.</param>
/// <param name="FirstDecay">What the first moment is multiplied by.</param>
/// <param name="FirstGain">The share of the gradient that is then added to it.</param>
/// <param name="Shrink">What a weight is multiplied by before the step.</param>
/// <param name="RootCorrection">What the root of the second moment is multiplied by.</param>
internal readonly record struct UpdateStep(
    double Rate,
    double FirstDecay,
    double FirstGain,
    double Shrink,
    double RootCorrection
);
