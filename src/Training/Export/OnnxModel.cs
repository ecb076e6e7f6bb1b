using EegSearch.Shared.Models;
using EegSearch.Training.Input;
using EegSearch.Training.Saving;
using static EegSearch.Training.Export.OnnxGraph;

namespace EegSearch.Training.Export;

/// <summary>
/// A network as ONNX, with its windows and scaling inside: prepared segments go in, and their probabilities come out.
/// </summary>
internal static class OnnxModel
{
    public const string InputName = "segments";
    public const string OutputName = "probabilities";

    public static byte[] Write(SavedModel model, NetworkDefinition definition)
    {
        var (table, layout) = (model.Table, model.Pipeline.Layout);
        var graph = new OnnxGraph(definition.Name) { Scope = "input" };
        var segments = graph.Input(
            InputName,
            "Prepared segments in microvolts: batch x channels x samples",
            layout.Channels.Count,
            table.Samples
        );
        var examples = Scale(graph, Cut(graph, segments, model.Pipeline), model.Pipeline);
        var logits = new OnnxLayers(graph, name => model.Floats(name)).Logits(
            definition.Build(model.Settings, layout.Example),
            examples
        );

        graph.Scope = "output";
        var probabilities = graph.Add("Softmax", [logits], Integer("axis", 1));
        if (layout.Windows > 1)
        {
            probabilities = graph.Mean(
                graph.Reshape(probabilities, layout.Windows, table.Classes.Count),
                axis: 1,
                keepAxis: false
            );
        }

        graph.Output(
            probabilities,
            OutputName,
            "Each class's probability: batch x classes",
            table.Classes.Count
        );
        return graph.ToBytes([
            ("channels", SavedModel.WriteNames(layout.Channels.Select(index => table.Channels[index]))),
            ("classes", SavedModel.WriteNames(table.Classes)),
            ("rate", $"{table.Rate}"),
        ]);
    }

    // Gives (batch x windows) x 1 x channels x samples.
    private static string Cut(OnnxGraph graph, string segments, InputPipeline pipeline)
    {
        var layout = pipeline.Layout;
        if (layout.Window < pipeline.SegmentSamples)
        {
            long[] samples =
            [
                .. Enumerable
                    .Range(0, layout.Windows)
                    .SelectMany(window =>
                        Enumerable.Range(layout.Start + (window * layout.Stride), layout.Window)
                    ),
            ];
            var windows = graph.Add(
                "Gather",
                [segments, graph.Indices(samples, layout.Windows, layout.Window)],
                Integer("axis", 2)
            );
            segments = graph.Transpose(windows, 0, 2, 1, 3);
        }

        var examples = graph.Reshape(segments, 1, layout.Channels.Count, layout.Window);
        return pipeline.Augmentation == Augmentation.Subsample
            ? graph.Add("MaxPool", [examples], Integers("kernel_shape", 1, 2), Integers("strides", 1, 2))
            : examples;
    }

    private static string Scale(OnnxGraph graph, string examples, InputPipeline pipeline)
    {
        if (pipeline.Scaling != Scaling.Example)
        {
            var shifted = graph.Add(
                "Sub",
                [examples, graph.Constant("mean", pipeline.Mean, pipeline.Mean.Length, 1)]
            );
            return graph.Add(
                "Div",
                [shifted, graph.Constant("deviation", pipeline.Deviation, pipeline.Deviation.Length, 1)]
            );
        }

        // Summing distances from the first sample keeps an electrode's offset from swamping the signal. A
        // flat row is divided by 1.
        var first = graph.Add("Gather", [examples, graph.Indices([0], 1)], Integer("axis", 3));
        var mean = graph.Add(
            "Add",
            [first, graph.Mean(graph.Add("Sub", [examples, first]), axis: 3, keepAxis: true)]
        );
        var centred = graph.Add("Sub", [examples, mean]);
        var deviation = graph.Add(
            "Sqrt",
            [graph.Mean(graph.Add("Mul", [centred, centred]), axis: 3, keepAxis: true)]
        );
        var least = graph.Add(
            "Mul",
            [graph.Add("Abs", [mean]), graph.Constant("least_spread", [(float)Rows.MinSpread])]
        );
        var divisor = graph.Add(
            "Where",
            [graph.Add("Greater", [deviation, least]), deviation, graph.Constant("one", [1])]
        );
        return graph.Add("Div", [centred, divisor]);
    }
}
