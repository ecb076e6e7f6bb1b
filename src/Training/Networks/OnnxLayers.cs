using EegSearch.Shared.Models.Layers;
using EegSearch.Training.Formats;
using static EegSearch.Training.Formats.OnnxGraph;

namespace EegSearch.Training.Networks;

/// <summary>Writes a network's layers as they act once training is over. Values are batch x planes x height x width.</summary>
/// <param name="graph">Where the nodes go.</param>
/// <param name="weightsOf">Gives a saved array by its name.</param>
internal sealed class OnnxLayers(OnnxGraph graph, Func<string, float[]> weightsOf)
{
    // Where each of ONNX's gates is in PyTorch's order: input, output, forget, cell; and update, reset, new.
    private static readonly int[] _lstmGates = [0, 3, 1, 2];
    private static readonly int[] _gruGates = [1, 0, 2];

    /// <summary>From examples to a row of logits for each.</summary>
    public string Logits(Architecture network, string examples)
    {
        List<string> branches =
        [
            .. network.Branches.Select(branch =>
                graph.Reshape(branch.Aggregate(examples, Write), branch[^1].Output.Size)
            ),
        ];
        graph.Scope = network.Classifier.Layer.Name;
        return Linear(
            branches is [var only] ? only : graph.Add("Concat", branches, Integer("axis", 1)),
            network.Classifier
        );
    }

    private string Write(string input, PlacedLayer placed)
    {
        graph.Scope = placed.Layer.Name;
        return placed.Layer switch
        {
            Arrange axes => graph.Transpose(
                input,
                0,
                1 + (int)axes.Planes,
                1 + (int)axes.Height,
                1 + (int)axes.Width
            ),
            AsSteps => Shaped(input, placed.Output),
            Convolution convolution => graph.Add(
                "Conv",
                [input, .. Weights(placed)],
                Integers("kernel_shape", convolution.Kernel.Height, convolution.Kernel.Width),
                Integers(
                    "pads",
                    convolution.Padding.Top,
                    convolution.Padding.Left,
                    convolution.Padding.Bottom,
                    convolution.Padding.Right
                ),
                Integer("group", convolution.Depthwise ? placed.Input.Planes : 1)
            ),
            Norm norm => graph.Add(
                "BatchNormalization",
                [input, .. Weights(placed)],
                Real("epsilon", norm.Epsilon)
            ),
            Activate { Function: Activation.Elu } => graph.Add("Elu", [input]),
            Activate { Function: Activation.Square } => graph.Add("Mul", [input, input]),
            Activate { Function: Activation.Relu } => graph.Add("Relu", [input]),
            Activate { Function: Activation.LeakyRelu } => graph.Add(
                "LeakyRelu",
                [input],
                Real("alpha", Activate.LeakySlope)
            ),
            Logarithm => graph.Add(
                "Log",
                [graph.Add("Max", [input, graph.Constant("floor", [Logarithm.Floor])])]
            ),
            Pooling pooling => Pool(input, pooling, placed),
            Dropout => input,
            Dense => Shaped(Linear(graph.Reshape(input, placed.Input.Size), placed), placed.Output),
            Recurrent recurrent => Shaped(Recur(input, recurrent, placed), placed.Output),
            _ => throw new NotSupportedException($"The layer '{placed.Layer.Description}' has no ONNX form."),
        };
    }

    private string Shaped(string value, Volume volume) =>
        graph.Reshape(value, volume.Planes, volume.Height, volume.Width);

    private string Linear(string rows, PlacedLayer placed) =>
        graph.Add("Gemm", [rows, .. Weights(placed)], Integer("transB", 1));

    private IEnumerable<string> Weights(PlacedLayer placed) =>
        placed.Weights.Select(weight =>
            graph.Constant(weight.Role, weightsOf(placed.NameOf(weight)), weight.Shape)
        );

    // Runtimes disagree about ceil_mode, so a last, short pool is made by padding, which neither kind of pool counts.
    private string Pool(string input, Pooling pooling, PlacedLayer placed)
    {
        var (size, stride) = (pooling.Size, pooling.Stride);
        var below = ((placed.Output.Height - 1) * stride.Height) + size.Height - placed.Input.Height;
        var right = ((placed.Output.Width - 1) * stride.Width) + size.Width - placed.Input.Width;
        return graph.Add(
            pooling.Kind == PoolKind.Max ? "MaxPool" : "AveragePool",
            [input],
            Integers("kernel_shape", size.Height, size.Width),
            Integers("strides", stride.Height, stride.Width),
            Integers("pads", 0, 0, Math.Max(below, 0), Math.Max(right, 0))
        );
    }

    private string Recur(string input, Recurrent layer, PlacedLayer placed)
    {
        var (features, rows) = (placed.Input.Planes, layer.Gates * layer.Units);
        string[] directions = layer.Bidirectional ? [string.Empty, "_reverse"] : [string.Empty];
        float[] Stack(params string[] roles) =>
            [
                .. from direction in directions
                from role in roles
                let values = weightsOf($"{layer.Name}.{role}{direction}")
                let length = values.Length / layer.Gates
                from gate in layer.Cell == Cell.Lstm ? _lstmGates : _gruGates
                from value in new ArraySegment<float>(values, gate * length, length)
                select value,
            ];

        var outputs = graph.AddWithOutputs(
            2,
            layer.Cell == Cell.Lstm ? "LSTM" : "GRU",
            [
                graph.Transpose(graph.Reshape(input, features, placed.Input.Width), 2, 0, 1),
                graph.Constant("input_weight", Stack("weight_ih"), layer.Directions, rows, features),
                graph.Constant("state_weight", Stack("weight_hh"), layer.Directions, rows, layer.Units),
                graph.Constant("bias", Stack("bias_ih", "bias_hh"), layer.Directions, 2 * rows),
            ],
            [
                Integer("hidden_size", layer.Units),
                Text("direction", layer.Bidirectional ? "bidirectional" : "forward"),
                .. layer.Cell == Cell.Gru
                    ? [Integer("linear_before_reset", 1)]
                    : Array.Empty<Onnx.AttributeProto>(),
            ]
        );

        // The outputs are steps x directions x batch x units, and the final states the same without steps.
        return layer.EveryStep
            ? graph.Transpose(outputs[0], 2, 1, 3, 0)
            : graph.Transpose(outputs[1], 1, 0, 2);
    }
}
