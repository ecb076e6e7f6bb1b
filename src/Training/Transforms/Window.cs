using System.Runtime.CompilerServices;
using EegSearch.Kernels.Engines;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Transforms;

internal sealed class Window : Transform
{
    public override string Name => "window";

    public override string Summary => "Crops each segment, and cuts what is left into windows";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [InputParameters.Crop, InputParameters.Window, InputParameters.Stride];

    // An uncut segment is one window. The first release ran this step for every trial.
    public override bool IsUsed(Settings settings) => true;

    public override string? Methods(Settings settings) => InputParameters.WindowMethods(settings);

    public override SignalFormat Output(Settings settings, SignalFormat input)
    {
        var layout = LayoutOf(settings, input);
        return input with
        {
            Samples = layout.Window,
            Start = input.Start + (layout.Start / input.Rate),
            Windows = layout.Windows,
        };
    }

    public override SignalView Apply(SignalView input, TransformContext context) =>
        new View(input, context, LayoutOf(context.Settings, context.Input));

    public override string WriteOnnx(OnnxGraph graph, string input, TransformContext context)
    {
        var layout = LayoutOf(context.Settings, context.Input);
        if (layout.Window == context.Input.Samples)
        {
            return input;
        }

        long[] samples =
        [
            .. Enumerable
                .Range(0, layout.Windows)
                .SelectMany(window =>
                    Enumerable.Range(layout.Start + (window * layout.Stride), layout.Window)
                ),
        ];
        var windows = graph.Gather(input, axis: 2, samples, layout.Windows, layout.Window);
        return graph.Reshape(
            graph.Transpose(windows, 0, 2, 1, 3),
            context.Output.Channels.Count,
            layout.Window
        );
    }

    private InputLayout LayoutOf(Settings settings, SignalFormat input) =>
        InputLayout.Of(settings.Only(Parameters.Select(parameter => parameter.Name)), input);

    private sealed class View : TransformView
    {
        private readonly List<(int Whole, int Start)> _windows = [];
        private readonly float[] _whole;

        public View(SignalView input, TransformContext context, InputLayout layout)
            : base(input, context)
        {
            _whole = new float[input.Format.Samples];
            for (var whole = 0; whole < input.Count; whole++)
            {
                var named = context.Windows.ElementAtOrDefault(input.SegmentOf(whole))?.Windows;
                foreach (var window in named is { Count: > 0 } ? named : Enumerable.Range(0, layout.Windows))
                {
                    ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(
                        (uint)window,
                        (uint)layout.Windows,
                        nameof(context)
                    );
                    _windows.Add((whole, layout.Start + (window * layout.Stride)));
                }
            }
        }

        public override int Count => _windows.Count;

        public override int SegmentOf(int example) => Input.SegmentOf(_windows[example].Whole);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override ReadOnlySpan<float> Row(int example, int channel, ulong seed, Span<float> buffer)
        {
            var (whole, start) = _windows[example];
            return Input.Row(whole, channel, seed, _whole).Slice(start, buffer.Length);
        }
    }
}
