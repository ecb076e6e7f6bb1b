using System.Runtime.InteropServices;
using EegSearch.Shared;
using Google.Protobuf;
using Onnx;
using AttributeType = Onnx.AttributeProto.Types.AttributeType;
using DataType = Onnx.TensorProto.Types.DataType;

namespace EegSearch.Training.Formats;

/// <summary>
/// An ONNX graph being written. Values are known by their names, and each method gives the name of what it adds.
/// </summary>
internal sealed class OnnxGraph(string name)
{
    // Old enough for every maintained runtime. From 18 on, ReduceMean takes its axes as an input.
    private const int Opset = 17;
    private const int IrVersion = 8;

    private readonly GraphProto _graph = new() { Name = name };

    /// <summary>Starts the names of what is added next, so that a viewer shows which layer a node belongs to.</summary>
    public string Scope { get; set; } = string.Empty;

    public IReadOnlyList<NodeProto> Nodes => _graph.Node;

    public IReadOnlyList<TensorProto> Constants => _graph.Initializer;

    public static AttributeProto Integer(string name, long value) =>
        new()
        {
            Name = name,
            Type = AttributeType.Int,
            I = value,
        };

    public static AttributeProto Integers(string name, params long[] values) =>
        new()
        {
            Name = name,
            Type = AttributeType.Ints,
            Ints = { values },
        };

    public static AttributeProto Real(string name, double value) =>
        new()
        {
            Name = name,
            Type = AttributeType.Float,
            F = (float)value,
        };

    public static AttributeProto Text(string name, string value) =>
        new()
        {
            Name = name,
            Type = AttributeType.String,
            S = ByteString.CopyFromUtf8(value),
        };

    public string Input(string name, string description, params int[] shape)
    {
        _graph.Input.Add(Batch(name, description, shape));
        return name;
    }

    public void Output(string value, string name, string description, params int[] shape)
    {
        _graph.Node.Add(
            new NodeProto
            {
                Name = name,
                OpType = "Identity",
                Input = { value },
                Output = { name },
            }
        );
        _graph.Output.Add(Batch(name, description, shape));
    }

    public string Constant(string role, ReadOnlySpan<float> values, params IEnumerable<int> shape) =>
        Initializer(role, DataType.Float, MemoryMarshal.AsBytes(values), shape);

    public string Indices(ReadOnlySpan<long> values, params IEnumerable<int> shape) =>
        Initializer("indices", DataType.Int64, MemoryMarshal.AsBytes(values), shape);

    public string Add(string operation, IEnumerable<string> inputs, params AttributeProto[] attributes) =>
        AddWithOutputs(1, operation, inputs, attributes)[0];

    public IList<string> AddWithOutputs(
        int count,
        string operation,
        IEnumerable<string> inputs,
        params AttributeProto[] attributes
    )
    {
        var node = new NodeProto
        {
            Name = $"{Scope}/{operation}_{_graph.Node.Count}",
            OpType = operation,
            Input = { inputs },
        };
        node.Attribute.Add(attributes);
        node.Output.Add(Enumerable.Range(0, count).Select(index => $"{node.Name}:{index}"));
        _graph.Node.Add(node);
        return node.Output;
    }

    /// <summary>Gives each row this shape, however many rows that makes.</summary>
    public string Reshape(string value, params long[] row) =>
        Add("Reshape", [value, Indices([-1, .. row], row.Length + 1)]);

    /// <summary>Picks these positions along an axis, which is replaced by axes of the given shape.</summary>
    public string Gather(
        string value,
        int axis,
        ReadOnlySpan<long> positions,
        params IEnumerable<int> shape
    ) => Add("Gather", [value, Indices(positions, shape)], Integer("axis", axis));

    public string Transpose(string value, params long[] axes) =>
        Add("Transpose", [value], Integers("perm", axes));

    public string Mean(string value, int axis, bool keepAxis) =>
        Add("ReduceMean", [value], Integers("axes", axis), Integer("keepdims", keepAxis ? 1 : 0));

    public byte[] ToBytes(IEnumerable<(string Key, string Value)> metadata) =>
        new ModelProto
        {
            IrVersion = IrVersion,
            OpsetImport = { new OperatorSetIdProto { Version = Opset } },
            ProducerName = "EegSearch",
            ProducerVersion = Release.Version,
            Graph = _graph,
            MetadataProps =
            {
                metadata.Select(entry => new StringStringEntryProto { Key = entry.Key, Value = entry.Value }),
            },
        }.ToByteArray();

    private static ValueInfoProto Batch(string name, string description, int[] shape)
    {
        var axes = new TensorShapeProto
        {
            Dim = { new TensorShapeProto.Types.Dimension { DimParam = "batch" } },
        };
        axes.Dim.Add(shape.Select(length => new TensorShapeProto.Types.Dimension { DimValue = length }));
        return new ValueInfoProto
        {
            Name = name,
            DocString = description,
            Type = new TypeProto
            {
                TensorType = new TypeProto.Types.Tensor { ElemType = (int)DataType.Float, Shape = axes },
            },
        };
    }

    private string Initializer(string role, DataType type, ReadOnlySpan<byte> bytes, IEnumerable<int> shape)
    {
        _graph.Initializer.Add(
            new TensorProto
            {
                Name = $"{Scope}/{role}_{_graph.Initializer.Count}",
                DataType = (int)type,
                Dims = { shape.Select(length => (long)length) },
                RawData = ByteString.CopyFrom(bytes),
            }
        );
        return _graph.Initializer[^1].Name;
    }
}
