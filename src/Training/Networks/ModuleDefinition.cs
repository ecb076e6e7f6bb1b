using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks;

/// <summary>
/// A network that is written as a TorchSharp module, with any graph. It trains on libtorch. Only
/// <see cref="Build"/> may use libtorch, because a coordinator plans searches without it.
/// </summary>
internal abstract class ModuleDefinition : ModelDefinition
{
    // A module's size is known only once it has run, so the limit is on what it is given.
    private const long MaxExampleValues = 10_000_000;

    public sealed override IReadOnlyList<Parameter> Parameters =>
        field ??= [.. Structure, .. TrainingParameters.All, .. InputParameters.All];

    /// <summary>The parameters that shape the module.</summary>
    public abstract IReadOnlyList<Parameter> Structure { get; }

    public sealed override Parameter<int>? Length => TrainingParameters.Epochs;

    /// <summary>
    /// A new module on the CPU, from batch x channels x samples to batch x classes logits. libtorch's random
    /// generator is already seeded. Everything that training changes must be a registered parameter or buffer.
    /// </summary>
    public abstract nn.Module<Tensor, Tensor> Build(Settings settings, SignalShape example);

    /// <summary>The longest that each output's row of this weight may be after a step, or 0 for no limit.</summary>
    public virtual double MaxNorm(string weight) => 0;

    public sealed override string? Problem(Settings settings, SignalShape example)
    {
        if (settings.Get(TrainingParameters.Precision) == Precision.Bfloat16)
        {
            return $"{Name} trains only in float32 or tf32. Leave 'precision' out of its block.";
        }

        if (MinSamples(settings) is var needed && example.Samples < needed)
        {
            return $"{Name} needs at least {needed} samples with these settings, and an example has "
                + $"{example.Samples}. Use a longer segment or window, or smaller kernels and pools.";
        }

        return (long)example.Channels * example.Samples is > MaxExampleValues and var values
            ? $"An example has {values:N0} values, and {Name} takes at most {MaxExampleValues:N0}. "
                + "Cut the segments with 'window'."
            : null;
    }

    /// <summary>The shortest example that the module takes.</summary>
    protected virtual int MinSamples(Settings settings) => 1;

    protected override Settings Unify(Settings settings) =>
        InputParameters.Unify(TrainingParameters.Unify(settings));
}
