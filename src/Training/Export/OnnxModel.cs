using EegSearch.Training.Formats;
using EegSearch.Training.Saving;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Export;

/// <summary>A whole pipeline as ONNX: prepared segments go in, and their class probabilities come out.</summary>
internal static class OnnxModel
{
    public const string InputName = "segments";
    public const string OutputName = "probabilities";

    /// <exception cref="NoOnnxFormException">One of the steps has no ONNX form.</exception>
    public static byte[] Write(SavedModel model)
    {
        var (table, format) = (model.Table, model.Input.Format);
        var graph = new OnnxGraph(model.Definition.Name);
        var segments = graph.Input(
            InputName,
            "Prepared segments in microvolts: batch x channels x samples",
            model.Channels.Count,
            table.Samples
        );
        var examples = model.Input.WriteOnnx(graph, segments);
        var logits = Registry
            .EstimatorOf(model.Pipeline)
            .WriteOnnx(graph, examples, model.Arrays, format.Shape);

        graph.Scope = "output";
        var probabilities = graph.Add("Softmax", [logits], OnnxGraph.Integer("axis", 1));
        if (format.Windows > 1)
        {
            var byWindow = graph.Reshape(probabilities, format.Windows, format.Classes);
            probabilities = graph.Mean(byWindow, axis: 1, keepAxis: false);
        }

        graph.Output(probabilities, OutputName, "Each class's probability: batch x classes", format.Classes);
        return graph.ToBytes([
            ("channels", ModelFile.WriteNames(model.Channels.Select(index => table.Channels[index]))),
            ("classes", ModelFile.WriteNames(table.Classes)),
            ("rate", $"{table.Rate}"),
        ]);
    }
}
