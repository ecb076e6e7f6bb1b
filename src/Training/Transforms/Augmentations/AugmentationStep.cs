using EegSearch.Kernels.Engines;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Randomness;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Transforms.Augmentations;

/// <summary>
/// A transform that <c>augment</c> names. It varies training examples afresh in each epoch, and leaves
/// all others alone.
/// </summary>
/// <param name="strength">Its one parameter.</param>
internal abstract class AugmentationStep(Parameter strength) : Transform
{
    public sealed override IReadOnlyList<Parameter> Parameters { get; } = [InputParameters.Augment, strength];

    public sealed override bool UsesSeed => true;

    public sealed override bool IsUsed(Settings settings) => InputParameters.Augments(settings, Name);

    public sealed override SignalView Apply(SignalView input, TransformContext context) =>
        context.IsTraining ? Vary(input, context) : input;

    public sealed override string WriteOnnx(OnnxGraph graph, string input, TransformContext context) => input;

    protected abstract SignalView Vary(SignalView input, TransformContext context);

    protected abstract class RandomView(SignalView input, TransformContext context, string name)
        : TransformView(input, context)
    {
        private readonly ulong _stream = SeededRandom.Derive(0, name);

        public override bool IsRandom => true;

        /// <summary>The same draws for every channel of an example, in whatever order the rows are read.</summary>
        protected SeededRandom DrawsOf(int example, ulong seed) =>
            new(new SeededRandom(seed + _stream + ((ulong)example * 0xD1B54A32D192ED03)).NextUInt64());
    }
}
