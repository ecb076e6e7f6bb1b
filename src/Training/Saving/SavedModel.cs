using System.Globalization;
using System.Text.Json;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Documents;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical;
using EegSearch.Training.Input;
using EegSearch.Training.Networks;

namespace EegSearch.Training.Saving;

/// <summary>A trained model with all that it needs to predict, as one safetensors file.</summary>
public sealed class SavedModel
{
    private const string Kind = "model";
    private const int Version = 1;
    private const string MeanName = "scaler.mean";
    private const string DeviationName = "scaler.deviation";

    private readonly SafeTensorsFile _file;
    private ClassicalModel? _classical;

    private SavedModel(SafeTensorsFile file)
    {
        _file = file;
        Settings = Settings.FromJson(file.Text("settings"));
        Definition = ModelCatalog.Of(Settings);
        CheckSettings();
        Table = new DatasetTable(
            double.Parse(file.Text("rate"), CultureInfo.InvariantCulture),
            int.Parse(file.Text("samples"), CultureInfo.InvariantCulture),
            ReadNames(file.Text("channels")),
            ReadNames(file.Text("classes")),
            []
        );
        var channels = InputLayout.Of(Settings, Table).Channels.Count;
        Pipeline = new InputPipeline(
            Settings,
            Table,
            Floats(MeanName, channels),
            Floats(DeviationName, channels)
        );
    }

    public Settings Settings { get; }

    public ModelDefinition Definition { get; }

    /// <summary>The rate, length, channels and classes of the segments that it takes. It lists no segments.</summary>
    public DatasetTable Table { get; }

    internal InputPipeline Pipeline { get; }

    /// <param name="bytes">The file.</param>
    /// <param name="source">What to call it in an error.</param>
    /// <exception cref="InputException">It is damaged, or from a newer release.</exception>
    public static SavedModel Load(byte[] bytes, string source = "")
    {
        var file = SafeTensorsFile.Read(bytes, source, Kind, Version);
        try
        {
            return new SavedModel(file);
        }
        catch (Exception fault) when (SafeTensorsFile.IsMalformed(fault))
        {
            throw file.Damaged("its metadata cannot be read");
        }
    }

    /// <summary>
    /// Class probabilities, row by row. Each segment is channels x samples as in <see cref="Table"/>, in microvolts.
    /// </summary>
    public float[] Predict(IReadOnlyList<float[]> segments)
    {
        var examples = Pipeline.Scoring(segments);
        if (!Definition.IsNetwork)
        {
            return examples.Average((_classical ??= ClassicalArrays.Read(this)).Predict(examples, () => { }));
        }

        var network = new Network(Settings, examples.Shape);
        using var engine = network.Start(TorchRuntime.Cpu, new EngineState(network.Layout.Read(this)));
        return examples.Average(engine.Predict(examples, () => { }));
    }

    internal static byte[] Write(
        Settings settings,
        DatasetTable table,
        InputPipeline pipeline,
        IEnumerable<StoredArray> arrays
    )
    {
        var metadata = new Dictionary<string, string>
        {
            ["settings"] = settings.ToJson(),
            ["rate"] = table.Rate.ToString(CultureInfo.InvariantCulture),
            ["samples"] = table.Samples.ToString(CultureInfo.InvariantCulture),
            ["channels"] = WriteNames(table.Channels),
            ["classes"] = WriteNames(table.Classes),
        };
        StoredArray[] scaler =
        [
            StoredArray.Of(MeanName, pipeline.Mean),
            StoredArray.Of(DeviationName, pipeline.Deviation),
        ];
        return SafeTensorsFile.Write(Kind, Version, metadata, [.. scaler, .. arrays]);
    }

    internal float[] Floats(string name, long? count = null) =>
        _file.Values<float>(name, StoredArray.Float, count);

    internal double[] Doubles(string name, long? count = null) =>
        _file.Values<double>(name, StoredArray.Double, count);

    internal int[] Integers(string name, long? count = null) =>
        _file.Values<int>(name, StoredArray.Integer, count);

    internal IReadOnlyList<int> ShapeOf(string name) => _file.ShapeOf(name);

    internal InputException Damaged(string reason) => _file.Damaged(reason);

    internal static string WriteNames(IEnumerable<string> names) =>
        $"[{string.Join(',', names.Select(name => $"\"{JsonEncodedText.Encode(name)}\""))}]";

    private static string[] ReadNames(string json) =>
        [
            .. JsonElement
                .Parse(json)
                .EnumerateArray()
                .Select(name => name.GetString() ?? throw new FormatException("A name is null.")),
        ];

    private static Node NodeOf(Value value) =>
        value is Value.Sequence list
            ? new SequenceNode(default, [.. list.Items.Select(NodeOf)])
            : new ScalarNode(default, value.ToString(), Quoted: value is Value.Text);

    // The file may come from anyone, and its settings decide how much memory is read and written.
    private void CheckSettings()
    {
        foreach (var parameter in Definition.Parameters)
        {
            if (
                Settings[parameter.Name] is { } value
                && parameter.Read(new Field(parameter.Name, NodeOf(value), new ErrorList())) != value
            )
            {
                throw _file.Damaged($"'{parameter.Name}' cannot be {value}");
            }
        }
    }
}
