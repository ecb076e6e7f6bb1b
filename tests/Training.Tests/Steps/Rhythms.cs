using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Pipelines;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Signals;
using EegSearch.Tests;

namespace EegSearch.Training.Tests.Steps;

/// <summary>A dataset of noise in which each class has a rhythm on a channel of its own.</summary>
internal sealed class Rhythms : IDisposable
{
    public const double Rate = 64;

    // What the samples of the steps read. Only their bands are really taken: preparation has tests of its own.
    private static readonly SignalVersion[] _versions =
    [
        new(Settings.Empty.With("ica", "blinks")),
        new(Settings.Empty.With("reference", "average")),
        new(Settings.Empty, new Band(6, 10)),
        new(Settings.Empty, new Band(10, 20)),
    ];

    private readonly ScratchFolder _folder = new();

    public Rhythms(
        int segments = 96,
        int channels = 4,
        int samples = 64,
        int classes = 2,
        Action<int, float[]>? change = null,
        int subjects = 1,
        double start = 0
    )
    {
        var path = _folder.PathOf("rhythms");
        var random = new SeededRandom(7);
        using (
            var writer = new DatasetWriter(
                path,
                Rate,
                samples,
                Numbered("E", channels),
                Numbered("class", classes),
                _versions.Select(version => version.Name)
            )
            {
                Start = start,
            }
        )
        {
            for (var segment = 0; segment < segments; segment++)
            {
                var signals = new float[channels * samples];
                var phase = random.NextDouble();
                for (var index = 0; index < signals.Length; index++)
                {
                    var strength = index / samples == segment % classes % channels ? 30 : 0;
                    signals[index] = (float)(
                        (5 * random.NextGaussian())
                        + (strength * (1 + double.SinPi(2 * (phase + (index / 8.0)))))
                    );
                }

                change?.Invoke(segment, signals);

                // The table's labels are all wrong: a trainer must take them from the part.
                writer.Add(
                    [.. signals, .. _versions.SelectMany(version => Filtered(signals, samples, version))],
                    0,
                    $"{1 + (segment * subjects / segments)}",
                    "1",
                    "1"
                );
            }

            writer.Finish();
        }

        Dataset = MappedDataset.Open(path);
    }

    public MappedDataset Dataset { get; }

    /// <summary>
    /// Resolved settings from text such as <c>model=eegnet filters=[4,8]</c>. A later value replaces an earlier.
    /// </summary>
    public static Settings Parse(string text)
    {
        var given = Settings.Empty;
        foreach (
            var pair in text.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('='))
        )
        {
            var json =
                pair[1].StartsWith('[') || pair[1] is "true" or "false" || double.TryParse(pair[1], out _)
                    ? pair[1]
                    : $"\"{pair[1]}\"";
            given = given.With(pair[0], Value.From(System.Text.Json.JsonElement.Parse(json)));
        }

        var model = Registry.Steps.ModelOf(given);
        Assert.All(given.Without("model").Entries, entry =>
            Assert.Contains(Registry.Steps.ParametersOf(model), known => known.Name == entry.Name)
        );
        return Registry.Steps.Resolve(given).Without("epochs");
    }

    public static Pipeline Pipeline(string text) => Registry.Steps.PipelineOf(Parse(text));

    public Part Part(int start, int count) =>
        new()
        {
            Segments = { Enumerable.Range(start, count) },
            Labels =
            {
                Enumerable.Range(start, count).Select(segment => segment % Dataset.Table.Classes.Count),
            },
        };

    /// <summary>Trains on the first half, and validates and tests on a quarter each.</summary>
    public TrialSpec Spec(string settings, params int[] stops)
    {
        var quarter = Dataset.Table.Segments.Count / 4;
        return new TrialSpec
        {
            Settings = Parse(settings).ToJson(),
            Fold = new Fold
            {
                Train = Part(0, 2 * quarter),
                Validation = Part(2 * quarter, quarter),
                Test = Part(3 * quarter, quarter),
            },
            Seed = 1,
            Stops = { stops },
            KeepModel = true,
            Module = settings.Contains("model=torchscript", StringComparison.Ordinal)
                ? Google.Protobuf.ByteString.CopyFrom(File.ReadAllBytes(Repository.TorchScript))
                : Google.Protobuf.ByteString.Empty,
        };
    }

    /// <summary>The finished trial, without its times.</summary>
    public TrialOutput Run(TrialSpec spec, byte[]? checkpoint = null, Watcher? watcher = null)
    {
        var output = new TrialRunner("cpu").Run(spec, Dataset, checkpoint, watcher ?? new Watcher())!;
        output.Result.Test?.SecondsPerSegment = 0;
        foreach (var epoch in output.Result.Curve)
        {
            epoch.Seconds = 0;
        }

        return output;
    }

    /// <summary>The part's segments as a pipeline reads them: its versions one after another.</summary>
    public float[][] Signals(Part part, Pipeline? pipeline = null) =>
        [
            .. part.Segments.Select(segment =>
                (pipeline?.PositionsIn(Dataset.Table) ?? [0])
                    .SelectMany(version => Dataset.Signals(segment, version).ToArray())
                    .ToArray()
            ),
        ];

    public void Dispose()
    {
        Dataset.Dispose();
        _folder.Dispose();
    }

    private static float[] Filtered(float[] signals, int samples, SignalVersion version)
    {
        float[] copy = [.. signals];
        version.Bands.ToList().ForEach(band => new ZeroPhaseFilter(band.Design(Rate)).Apply(copy, samples));
        return copy;
    }

    private static string[] Numbered(string prefix, int count) =>
        [.. Enumerable.Range(1, count).Select(number => prefix + number)];
}

internal sealed class Watcher(int stopAfter = 0) : ITrialObserver
{
    public List<int> Epochs { get; } = [];

    public int Advances { get; private set; }

    public byte[]? Checkpoint { get; private set; }

    public void Advanced() => Advances++;

    public NextStep EpochEnded(EpochMetrics metrics)
    {
        Epochs.Add(metrics.Epoch);
        return metrics.Epoch == stopAfter ? NextStep.CheckpointAndStop : NextStep.Continue;
    }

    public void Checkpointed(int epoch, byte[] checkpoint) => Checkpoint = checkpoint;
}
