using System.Globalization;
using System.Text.Json;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Documents;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Pipelines;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Steps;

/// <summary>A trained pipeline as one safetensors file: its settings, the segments that it takes, and its arrays.</summary>
internal sealed record ModelFile(Pipeline Pipeline, DatasetTable Table, NamedArrays Arrays)
{
    private const string Kind = "model";

    // Version 2 adds each step's version and the segments' start. Release 0.1.0 would skip a setting that it
    // does not know, so version 1 is written only for pipelines which that release has.
    private const int Version = 2;

    /// <exception cref="InputException">The file is damaged, or from a newer release.</exception>
    public static ModelFile Read(byte[] bytes, string source, StepCatalog steps)
    {
        var file = SafeTensorsFile.Read(bytes, source, Kind, Version);
        try
        {
            var pipeline = steps.PipelineOf(Settings.FromJson(file.Text("settings")));
            CheckSteps(file.TextOrNull("steps"), steps, source);
            CheckSettings(pipeline, steps, file.Arrays, source);
            var table = new DatasetTable(
                double.Parse(file.Text("rate"), CultureInfo.InvariantCulture),
                int.Parse(file.Text("samples"), CultureInfo.InvariantCulture),
                ReadNames(file.Text("channels")),
                ReadNames(file.Text("classes")),
                []
            )
            {
                Start = double.Parse(file.TextOrNull("start") ?? "0", CultureInfo.InvariantCulture),
            };
            return new ModelFile(pipeline, table, file.Arrays);
        }
        catch (Exception fault) when (SafeTensorsFile.IsMalformed(fault))
        {
            throw file.Arrays.Damaged("its metadata cannot be read");
        }
    }

    public static string WriteNames(IEnumerable<string> names) =>
        $"[{string.Join(',', names.Select(name => $"\"{JsonEncodedText.Encode(name)}\""))}]";

    public byte[] ToBytes()
    {
        var metadata = new Dictionary<string, string>
        {
            ["settings"] = Pipeline.Settings.ToJson(),
            ["rate"] = Table.Rate.ToString(CultureInfo.InvariantCulture),
            ["samples"] = Table.Samples.ToString(CultureInfo.InvariantCulture),
            ["channels"] = WriteNames(Table.Channels),
            ["classes"] = WriteNames(Table.Classes),
        };
        if (Capabilities.AreFirstRelease(Pipeline))
        {
            return SafeTensorsFile.Write(Kind, 1, metadata, Arrays.All);
        }

        // Defaults are written out, because a later version of a step may have others. The length is a trial's
        // stop and not a setting, so its default says nothing about this model.
        metadata["settings"] = Pipeline
            .CompleteSettings.Without(Pipeline.Model.Length?.Name ?? string.Empty)
            .ToJson();
        metadata["steps"] = string.Join(' ', Pipeline.Steps.Select(Capabilities.Of));
        metadata["start"] = Table.Start.ToString(CultureInfo.InvariantCulture);
        return SafeTensorsFile.Write(Kind, Version, metadata, Arrays.All);
    }

    private static string[] ReadNames(string json) =>
        [
            .. JsonElement
                .Parse(json)
                .EnumerateArray()
                .Select(name => name.GetString() ?? throw new FormatException("A name is null.")),
        ];

    // A step must load what its earlier versions saved, but cannot know what a later version means.
    private static void CheckSteps(string? saved, StepCatalog steps, string source)
    {
        foreach (var word in saved?.Split(' ') ?? [])
        {
            var parts = word.Split('@');
            var version = int.Parse(parts[1], CultureInfo.InvariantCulture);
            if (!steps.All.Any(step => step.Name == parts[0] && step.Version >= version))
            {
                throw new InputException(
                    source,
                    $"This model uses version {version} of the step '{parts[0]}', which this release lacks. Upgrade EegSearch."
                );
            }
        }
    }

    // The file may come from anyone, and its settings decide how much memory is read and written.
    private static void CheckSettings(Pipeline pipeline, StepCatalog steps, NamedArrays arrays, string source)
    {
        foreach (var (name, value) in pipeline.Settings.Without(ModelDefinition.Key).Entries)
        {
            var parameter = steps.ParametersOf(pipeline.Model).FirstOrDefault(known => known.Name == name)
                ?? throw new InputException(
                    source,
                    $"This model has the setting '{name}', which this release lacks. Upgrade EegSearch."
                );
            if (parameter.Read(new Field(name, NodeOf(value), new ErrorList())) != value)
            {
                throw arrays.Damaged($"'{name}' cannot be {value}");
            }
        }
    }

    private static Node NodeOf(Value value) =>
        value is Value.Sequence list
            ? new SequenceNode(default, [.. list.Items.Select(NodeOf)])
            : new ScalarNode(default, value.ToString(), Quoted: value is Value.Text);
}
