using System.Runtime.CompilerServices;
using EegSearch.Kernels.Engines;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Transforms;

internal sealed class PickChannels : Transform
{
    public override string Name => "channels";

    public override string Summary => "Keeps the named channels, in the order in which they are named";

    public override IReadOnlyList<Parameter> Parameters { get; } = [InputParameters.Channels];

    /// <summary>The positions, among <paramref name="channels"/>, of those that are kept.</summary>
    public static IReadOnlyList<int> Positions(Settings settings, IReadOnlyList<string> channels) =>
        InputLayout.PickChannels(settings.Get(InputParameters.Channels), channels);

    public override SignalFormat Output(Settings settings, SignalFormat input) =>
        input with
        {
            Channels = [.. Positions(settings, input.Channels).Select(index => input.Channels[index])],
        };

    public override SignalView Apply(SignalView input, TransformContext context) => new View(input, context);

    // A graph asks only for the channels that it reads, so that a new recording needs no others.
    public override string WriteOnnx(OnnxGraph graph, string input, TransformContext context) => input;

    private sealed class View(SignalView input, TransformContext context) : TransformView(input, context)
    {
        private readonly int[] _positions =
        [
            .. from band in Enumerable.Range(0, context.Input.Bands)
            from position in Positions(context.Settings, context.Input.Channels)
            select (band * context.Input.Channels.Count) + position,
        ];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override ReadOnlySpan<float> Row(int example, int channel, ulong seed, Span<float> buffer) =>
            Input.Row(example, _positions[channel], seed, buffer);
    }
}
