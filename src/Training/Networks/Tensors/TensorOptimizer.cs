using EegSearch.Kernels.Engines;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks.Tensors;

/// <summary>Updates all weights as one tensor, and then applies max-norm.</summary>
internal sealed class TensorOptimizer
{
    private readonly WeightLayout _layout;
    private readonly UpdateRule _rule;
    private readonly TensorWeights _weights;
    private readonly Tensor _first;
    private readonly Tensor _second;

    public TensorOptimizer(WeightLayout layout, UpdateRule rule, TensorWeights weights, EngineState state)
    {
        (_layout, _rule, _weights, Steps) = (layout, rule, weights, state.Steps);
        var size = rule.HasMoments ? layout.Trainable : 0;
        Moments =
            state.Moments.Length > 0
                ? tensor(state.Moments).to(weights.Flat.device).clone()
                : zeros(2 * size, device: weights.Flat.device);
        (_first, _second) = (Moments.narrow(0, 0, size), Moments.narrow(0, size, size));
    }

    public Tensor Moments { get; }

    public long Steps { get; private set; }

    public void Step(Tensor gradient, Scalars numbers, EpochPlan epoch)
    {
        using var frozen = no_grad();
        var (rule, flat) = (_rule, _weights.Flat);
        var next = rule.After(Steps++, epoch);
        gradient = rule.Penalty > 0 ? numbers.Add(gradient, flat, rule.Penalty) : gradient;
        if (rule.HasMoments)
        {
            _first.mul_(numbers[next.FirstDecay]).add_(gradient, numbers[next.FirstGain]);
        }

        if (rule.IsAdam)
        {
            _second
                .mul_(numbers[UpdateRule.SecondDecay])
                .addcmul_(gradient, gradient, numbers[1 - UpdateRule.SecondDecay]);
            var root = _second.sqrt().mul_(numbers[next.RootCorrection]);
            root.add_(numbers[UpdateRule.Epsilon], numbers[1]);
            flat.mul_(numbers[next.Shrink]).addcdiv_(_first, root, numbers[-next.Rate]);
        }
        else
        {
            flat.add_(rule.HasMoments ? _first : gradient, numbers[-next.Rate]);
        }

        foreach (var slot in _layout.Slots.Where(slot => slot.Weight.MaxNorm > 0))
        {
            var rows = _weights[slot].view(slot.Weight.Shape[0], -1);
            var length = rows.square().sum(1, keepdim: true).sqrt();
            rows.div_(length.div_(numbers[slot.Weight.MaxNorm]).clamp_min(numbers[1]));
        }
    }
}
