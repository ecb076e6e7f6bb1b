using System.Globalization;
using System.Runtime.InteropServices;
using EegSearch.Training.Formats;
using EegSearch.Training.Networks.TorchScript;
using EegSearch.Training.Saving;
using EegSearch.Training.Steps;
using Onnx;

namespace EegSearch.Training.Export;

/// <summary>
/// A trained TorchScript module that takes prepared segments, as <c>model.onnx</c> does, so that nobody
/// need repeat the scaling. The transforms are translated from their ONNX form, which keeps each to one
/// definition.
/// </summary>
internal static class TorchScriptFile
{
    /// <summary>The method that the module's own <c>forward</c> becomes.</summary>
    public const string OwnForward = "forward_examples";

    private const string Input = "segments";

    /// <summary>Returns the file, and a note if it could not be given the transforms.</summary>
    public static (byte[] File, string? Note) Write(SavedModel model)
    {
        var format = model.Input.Format;
        var archive = new TorchScriptArchive(
            new ScriptNetwork(
                model.Arrays.Bytes(ScriptNetwork.ArrayName),
                model.Settings,
                format.Shape
            ).WithWeights(model.Arrays)
        );
        var graph = new OnnxGraph(model.Definition.Name);
        string examples;
        try
        {
            examples = model.Input.WriteOnnx(graph, Input);
        }
        catch (NoOnnxFormException missing)
        {
            return (
                archive.ToBytes(),
                $"{missing.Step} cannot be exported, so {ModelFolder.TorchScriptName} is the bare network. Apply the whole model with 'eegsearch predict'."
            );
        }

        var values = graph.Constants.ToDictionary(constant => constant.Name, Literal);
        values[Input] = Input;
        var body = new List<string>();
        foreach (var node in graph.Nodes)
        {
            body.Add(
                $"_{body.Count} = {Translate(node, [.. node.Input.Select(name => values[name])], graph)}"
            );
            values[node.Output[0]] = $"_{body.Count - 1}";
        }

        var logits = $"(self).{OwnForward}({values[examples]}, )";
        body.Add(
            format.Windows == 1
                ? $"return {logits}"
                : $"return torch.log(torch.mean(torch.reshape(torch.softmax({logits}, 1), [-1, {format.Windows}, {format.Classes}]), [1]))"
        );
        archive.ReplaceForward(OwnForward, Input, body);
        return (archive.ToBytes(), null);
    }

    private static string Translate(NodeProto node, string[] inputs, OnnxGraph graph)
    {
        return node.OpType switch
        {
            "Add" or "Sub" or "Mul" or "Div" or "Sqrt" or "Abs" or "Greater" or "Where" =>
                $"torch.{node.OpType.ToLowerInvariant()}({string.Join(", ", inputs)})",
            "Gather" =>
                $"torch.unflatten(torch.index_select({inputs[0]}, {Attribute("axis").I}, torch.flatten({inputs[1]})), {Attribute("axis").I}, {List(Second().Dims)})",
            "ReduceMean" =>
                $"torch.mean({inputs[0]}, {List(Attribute("axes").Ints)}, {Attribute("keepdims").I == 1})",
            "Transpose" => $"torch.permute({inputs[0]}, {List(Attribute("perm").Ints)})",
            "Reshape" => $"torch.reshape({inputs[0]}, {Numbers(Second())})",
            "MaxPool" =>
                $"torch.max_pool1d({inputs[0]}, {List(Attribute("kernel_shape").Ints)}, {List(Attribute("strides").Ints)})",
            _ => throw new NotSupportedException(
                $"A transform's {node.OpType} has no translation to TorchScript."
            ),
        };

        AttributeProto Attribute(string name) => node.Attribute.Single(attribute => attribute.Name == name);

        TensorProto Second() => graph.Constants.Single(constant => constant.Name == node.Input[1]);
    }

    private static string Literal(TensorProto constant) =>
        $"torch.reshape(torch.tensor({Numbers(constant)}, dtype={(IsFloat(constant) ? 6 : 4)}, device=ops.prim.device({Input})), {List(constant.Dims.DefaultIfEmpty(1))})";

    private static bool IsFloat(TensorProto constant) =>
        constant.DataType == (int)TensorProto.Types.DataType.Float;

    private static string Numbers(TensorProto constant) =>
        IsFloat(constant)
            ? List(
                MemoryMarshal
                    .Cast<byte, float>(constant.RawData.Span)
                    .ToArray()
                    .Select(value => ((double)value).ToString("0.000000000e0", CultureInfo.InvariantCulture))
            )
            : List(MemoryMarshal.Cast<byte, long>(constant.RawData.Span).ToArray());

    private static string List<T>(IEnumerable<T> items) => $"[{string.Join(", ", items)}]";
}
