using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Kernels.Engines;

/// <summary>The numbers of SGD, Adam and AdamW, as PyTorch defines them.</summary>
internal sealed class UpdateRule(Settings settings)
{
    public const double FirstDecay = 0.9;
    public const double SecondDecay = 0.999;
    public const double Epsilon = 1e-8;

    private readonly OptimizerKind _kind = settings.Get(TrainingParameters.Optimizer);
    private readonly double _weightDecay = settings.Get(TrainingParameters.WeightDecay);

    // Above this a rate only diverges, and libtorch would throw on converting it instead.
    public double Rate { get; } = Math.Min(settings.Get(TrainingParameters.LearningRate), 1e30);

    public bool HasMoments => _kind != OptimizerKind.Sgd;

    /// <summary>The share of a weight that is added to its gradient.</summary>
    public double Penalty => _kind == OptimizerKind.Adamw ? 0 : _weightDecay;

    /// <summary>What a weight is multiplied by before each step.</summary>
    public double Shrink => _kind == OptimizerKind.Adamw ? 1 - (Rate * _weightDecay) : 1;

    public double CorrectedRate(long step) => Rate / (1 - Math.Pow(FirstDecay, step));

    /// <summary>What the root of the second moment is multiplied by.</summary>
    public static double RootCorrection(long step) => 1 / Math.Sqrt(1 - Math.Pow(SecondDecay, step));
}
