using System.Text.Json;
using CsCheck;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Tests;
using EegSearch.Training.Export;
using EegSearch.Training.Networks.Tensors;
using EegSearch.Training.Networks.TorchScript;
using EegSearch.Training.Saving;
using EegSearch.Training.Tests.Export;
using EegSearch.Training.Tests.Steps;
using static TorchSharp.torch;

namespace EegSearch.Training.Tests.Networks;

/// <summary>
/// Against Oracles/torchscript.py. The Python package's tests try the files that must be refused.
/// </summary>
[Collection(nameof(RunsModules))]
public sealed class TorchScriptTests
{
    private const string Model = "model=torchscript file=net.pt";

    private static readonly byte[] _file = File.ReadAllBytes(Repository.TorchScript);

    [Fact]
    public void Run_ForThreeStepsOfSgd_GivesPyTorchsLossesAndPredictions()
    {
        var expected = JsonElement.Parse(
            File.ReadAllText(Path.ChangeExtension(Repository.TorchScript, "json"))
        );
        using var data = new Rhythms(segments: 6, samples: 16, change: (segment, signals) =>
        {
            for (var index = 0; index < signals.Length; index++)
            {
                signals[index] = MathF.Sin(((segment * 64) + index) * ((segment * 64) + index) % 101);
            }
        });
        var spec = data.Spec($"{Model} optimizer=sgd learning_rate=0.5 scale=none freeze=[\"dropout\"]", 3);
        spec.Fold = new Fold { Train = data.Part(0, 6), Test = data.Part(0, 6) };

        var result = data.Run(spec).Result;

        Assert.Equal(Numbers("losses"), result.Curve.Select(epoch => epoch.TrainLoss), AreClose);
        Assert.Equal(
            Numbers("probabilities"),
            result.Test.Probabilities.Select(value => (double)value),
            AreClose
        );

        IEnumerable<double> Numbers(string name) =>
            expected.GetProperty(name).EnumerateArray().Select(number => number.GetDouble());

        static bool AreClose(double first, double second) => Math.Abs(first - second) < 1e-5;
    }

    [Fact]
    public void Run_WithFreshWeightsAndFrozenLayers_KeepsExactlyThoseLayersAsSaved()
    {
        using var data = new Rhythms();
        var network = new ScriptNetwork(_file, Settings.Empty, new SignalShape(4, 64, 2, 64));
        var saved = network.Initialize(seed: 1);

        var trained = SavedModel
            .Load(
                data.Run(
                    data.Spec($"{Model} weights=fresh freeze=[\"attention.out_proj\",\"features\"]", 2)
                ).Model!
            )
            .Arrays;

        Assert.Equal(saved, network.Initialize(seed: 2));
        Assert.Contains(network.Layout.Slots, slot => slot.Name == "network.features.1.running_mean");
        Assert.All(network.Layout.Slots, slot =>
            Assert.Equal(
                slot.Name.Contains("features", StringComparison.Ordinal)
                    || slot.Name.Contains("out_proj", StringComparison.Ordinal),
                saved.AsSpan(slot.Range).SequenceEqual(trained.Floats(slot.Name))
            )
        );
        Assert.Contains(
            "Did you mean 'features'",
            Assert
                .Throws<InputException>(() => data.Run(data.Spec($"{Model} freeze=[\"feature\"]", 1)))
                .Message
        );
    }

    [Fact]
    public void Archive_WithAnyBytesChanged_IsReadOrRefusedWithAMessage() =>
        Assert.All(Gen.Select(Gen.Int[0, _file.Length - 1], Gen.Byte).Array[1, 10].Cases(1500), changes =>
        {
            byte[] damaged = [.. _file];
            Array.ForEach(changes, change => damaged[change.Item1] = change.Item2);

            var fault = Record.Exception(() => new TorchScriptArchive(damaged).ToBytes());
            Assert.True(fault is null or InputException, $"{fault}");
        });

    // PyTorch's bounds: 1 / sqrt(inputs) for convolutions and linear layers, 1 / sqrt(units) for a GRU, and Glorot's for attention.
    [Theory]
    [InlineData("features.0.weight", 1.0 / 12)]
    [InlineData("head.bias", 1.0 / 5)]
    [InlineData("gru.bias_ih_l0", 1.0 / 5)]
    [InlineData("attention.in_proj_weight", 6.0 / (18 + 6))]
    [InlineData("features.1.weight", 1)]
    [InlineData("features.1.running_mean", 0)]
    public void Initialize_WithFreshWeights_FillsPyTorchsDefaultRange(string name, double squaredBound)
    {
        var network = new ScriptNetwork(
            _file,
            Rhythms.Parse($"{Model} weights=fresh"),
            new SignalShape(4, 64, 2, 64)
        );
        var range = network.Layout.Slots.Single(slot => slot.Name == ScriptedModule.Prefix + name).Range;

        var largest = Enumerable
            .Range(0, 100)
            .SelectMany(seed => network.Initialize((ulong)seed)[range])
            .Max(Math.Abs);

        Assert.InRange(largest, 0.95 * Math.Sqrt(squaredBound), Math.Sqrt(squaredBound) + 1e-6);
    }

    [Theory]
    [InlineData("scale=global")]
    [InlineData("scale=example baseline=[0,0.25] window=0.5 stride=0.25 augment=subsample")]
    public void Export_WithTransforms_GivesAModuleThatPredictsAsReported(string transforms)
    {
        using var data = new Rhythms();
        using var folder = new ScratchFolder();
        var spec = data.Spec($"{Model} {transforms}", 2);

        var reported = data.Export(spec, folder.Root);

        using var scope = NewDisposeScope();
        using var module = jit.load<Tensor, Tensor>(folder.PathOf(ModelFolder.TorchScriptName));
        var segments = tensor(data.Signals(spec.Fold.Test).SelectMany(signals => signals).ToArray())
            .view(-1, 4, 64);
        Assert.Equal(reported, TensorWeights.ToArray(module.call(segments).softmax(1)), (expected, found) =>
            Math.Abs(expected - found) < 1e-5
        );
    }
}
