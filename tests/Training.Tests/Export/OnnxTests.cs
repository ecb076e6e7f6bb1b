using System.Text.Json;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Models.Layers;
using EegSearch.Tests;
using EegSearch.Training.Export;
using EegSearch.Training.Tests.Steps;
using Microsoft.ML.OnnxRuntime;

namespace EegSearch.Training.Tests.Export;

public sealed class OnnxTests : IDisposable
{
    // Odd sizes leave a last, short pool. The first channel has an electrode's offset, and the last is flat.
    private readonly Rhythms _data = new(
        segments: 48,
        channels: 5,
        samples: 67,
        classes: 3,
        change: (_, signals) =>
        {
            System.Numerics.Tensors.TensorPrimitives.Add(signals.AsSpan(0, 67), 4000, signals.AsSpan(0, 67));
            signals.AsSpan(4 * 67).Fill(12.3f);
        }
    );

    private readonly ScratchFolder _folder = new();

    static OnnxTests() => OrtEnv.Instance().DisableTelemetryEvents();

    public static TheoryData<string, string> Variants =>
        [
            .. from model in Registry.Steps.Models.OfType<NetworkDefinition>()
            from variant in Choices(model, "activation", Names.All<Activation>())
                .Concat(
                    Choices(
                        model,
                        "input_shape",
                        ["CxT", "TxCx1", "CxTx1", "1xTxC", "1xCxT", "Tx1xC", "Cx1xT"]
                    )
                )
                .DefaultIfEmpty(string.Empty)
            select (model.Name, variant),
        ];

    public void Dispose()
    {
        _data.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void Onnx_EveryNetworkActivationAndShape_GivesTheTrialsProbabilities(
        string model,
        string variant
    ) => AssertSameInOnnxRuntime($"{Samples.Of(model)} {variant}");

    [Theory]
    [InlineData("scale=global channels=[\"E3\",\"E2\"]")]
    [InlineData("scale=none channels=[\"E2\",\"E3\",\"E4\"]")]
    [InlineData("scale=example window=0.75 stride=0.0625")]
    [InlineData("crop=[0.125,1]")]
    [InlineData("augment=subsample")]
    [InlineData("augment=subsample crop=[0.25,1] window=0.515625 stride=0.125 scale=example")]
    public void Onnx_EveryInputOption_GivesTheTrialsProbabilities(string input) =>
        AssertSameInOnnxRuntime($"{Samples.Of("cnn")} {input}");

    /// <summary>What ONNX Runtime makes of the graph in a model's folder.</summary>
    internal static float[] Infer(string folder, float[][] segments, int samples)
    {
        using var options = new SessionOptions { IntraOpNumThreads = 1 };
        using var session = new InferenceSession(Path.Combine(folder, ModelFolder.OnnxName), options);
        var channels = JsonSerializer.Deserialize<string[]>(
            session.ModelMetadata.CustomMetadataMap["channels"]
        )!;
        Assert.Equal(ModelFolder.Open(folder).Card.Input.Channels, channels);
        using var input = OrtValue.CreateTensorValueFromMemory(
            segments.SelectMany(row => row).ToArray(),
            [segments.Length, channels.Length, samples]
        );
        using var run = new RunOptions();
        using var outputs = session.Run(run, ["segments"], [input], ["probabilities"]);
        return outputs[0].GetTensorDataAsSpan<float>().ToArray();
    }

    private static IEnumerable<string> Choices(
        NetworkDefinition model,
        string parameter,
        IEnumerable<string> values
    ) =>
        model.Parameters.Any(own => own.Name == parameter)
            ? values.Select(value => $"{parameter}={value}")
            : [];

    private void AssertSameInOnnxRuntime(string settings)
    {
        // Every weight and running statistic moves, and the wrong labels keep the probabilities from saturating.
        var spec = _data.Spec($"{settings} batch_size=4 learning_rate=0.003", 3);
        for (var index = 0; index < 9; index++)
        {
            spec.Fold.Train.Labels[index] = (spec.Fold.Train.Labels[index] + 1) % 3;
        }

        var reported = _data.Export(spec, _folder.Root);
        var segments = _data.Signals(spec.Fold.Test, ModelFolder.Open(_folder.Root).Card.Input.Channels);

        Assert.Equal(reported, Infer(_folder.Root, segments, 67), (expected, found) =>
            Math.Abs(expected - found) <= 1e-4
        );
        Assert.Equal(reported[..3], Infer(_folder.Root, segments[..1], 67), (expected, found) =>
            Math.Abs(expected - found) <= 1e-4
        );
        Assert.True(
            reported.Chunk(3).Any(row => row.Max() < 0.99 && Math.Abs(row[0] - reported[0]) > 1e-3),
            $"Outputs that are saturated or all alike prove nothing: {string.Join(' ', reported)}"
        );
    }
}
