using System.Text.Json;
using EegSearch.Kernels;
using EegSearch.Kernels.Engines;
using EegSearch.Protos;
using EegSearch.Shared.Models;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;
using EegSearch.Tests;
using EegSearch.Training.Networks;
using EegSearch.Training.Networks.Tensors;
using EegSearch.Training.Saving;
using EegSearch.Training.Steps;
using EegSearch.Training.Tests.Classical;
using EegSearch.Training.Tests.Steps;

namespace EegSearch.Training.Tests.Networks;

/// <summary>
/// Schedules, momentum, weighted losses, weight averaging and fine-tuning. Oracles/modules.py has
/// PyTorch's answers.
/// </summary>
public sealed class ScheduleTests : IDisposable
{
    private static readonly string _eegNet = Samples.Of("eegnet");
    private readonly Rhythms _data = new();

    public static MatrixTheoryData<string, string> Rules =>
        new(["sgd", "adamw"], ["constant", "cosine", "one-cycle", "triangular"]);

    public void Dispose() => _data.Dispose();

    [Theory]
    [MemberData(nameof(Rules))]
    public void Step_UnderEachSchedule_MovesTheWeightsAsPyTorchDoes(string optimizer, string schedule)
    {
        var settings = Rhythms
            .Parse(
                $"model=cnn optimizer={optimizer} schedule={schedule} momentum=0.9 learning_rate=0.1 weight_decay={(optimizer == "sgd" ? 0 : 0.2)}"
            )
            .With("epochs", 12);
        var rule = new VectorOptimizer(
            new WeightLayout([("w", new Weight("w", [2]))]),
            new UpdateRule(settings),
            new EngineState([])
        );
        var twoBatches = new EpochPlan(
            Examples("model=cnn", _data.Part(0, 8)),
            batchSize: 4,
            seed: 0,
            epoch: 1
        );
        var (weights, path) = (new[] { 0.5f, -2f }, new List<double>());

        for (var step = 0; step < 24; step++)
        {
            rule.Step(weights, [weights[0] + 1, weights[1] + 1], twoBatches);
            path.AddRange([weights[0], weights[1]]);
        }

        Assert.Equal(Oracle($"{optimizer} {schedule}"), path, (expected, found) =>
            Math.Abs(expected - found) < 1e-5
        );
    }

    [Fact]
    public void Differentiate_WithClassWeightsAndSmoothing_GivesPyTorchsLossAndGradient()
    {
        using var data = new Rhythms(classes: 3);
        var (text, part) = (
            "model=cnn class_weights=balanced label_smoothing=0.1",
            new Part { Segments = { 0, 1, 2, 3, 4, 5 }, Labels = { 0, 0, 0, 1, 2, 2 } }
        );
        var examples = InputPipeline
            .Fit(Rhythms.Pipeline(text), data.Dataset, part)
            .Training(data.Dataset, part);
        var targets = new Targets(Rhythms.Parse(text), new EpochPlan(examples, 6, 0, 1));
        var (loss, total, gradients) = (0.0, 0.0, new List<double>());

        foreach (
            var (example, logits) in ClassicalOracle.Noise(3, 18).Select(value => 4 * value).Chunk(3).Index()
        )
        {
            var (target, gradient) = (new double[3], new double[3]);
            var weight = targets.Write(example, target);
            (loss, total) = (
                loss + Losses.Differentiate(LossKind.CrossEntropy, logits, target, weight, gradient),
                total + weight
            );
            gradients.AddRange(gradient);
        }

        Assert.Equal(
            Oracle("loss"),
            gradients.Prepend(loss).Select(value => value / total),
            (expected, found) => Math.Abs(expected - found) < 1e-9
        );
    }

    [Theory]
    [InlineData("class_weights=balanced label_smoothing=0.2 augment=mixup schedule=one-cycle")]
    [InlineData("class_weights=balanced label_smoothing=0.2 augment=mixup loss=binary-cross-entropy")]
    [InlineData("optimizer=sgd momentum=0.9 schedule=cosine")]
    public void Train_OnEitherEngine_GivesTheSameLossAndPredictions(string options)
    {
        var text = $"model=cnn filters=[3] dropout=0 {options}";
        var examples = Examples(
            text,
            new Part { Segments = { 0, 1, 2, 4, 6, 8, 9 }, Labels = { 0, 1, 0, 0, 0, 0, 1 } }
        );
        var network = new LayeredNetwork(
            (NetworkDefinition)Rhythms.Pipeline(text).Model,
            Rhythms.Parse(text).With("epochs", 3),
            examples.Shape
        );
        using var vector = network.Start("cpu", new EngineState(network.Initialize(1)));
        using var torch = network.StartOnLibtorch(
            "cpu",
            new EngineState(network.Initialize(1)),
            TensorPath.Fused
        );

        foreach (var plan in Enumerable.Range(1, 3).Select(epoch => new EpochPlan(examples, 4, 1, epoch)))
        {
            Assert.Equal(vector.Train(plan, () => { }).Loss, torch.Train(plan, () => { }).Loss, 1e-3);
        }

        Assert.Equal(vector.Predict(examples, () => { }), torch.Predict(examples, () => { }), (one, other) =>
            Math.Abs(one - other) < 1e-3
        );
    }

    [Fact]
    public void Run_WithAveragedEpochs_SavesAndScoresTheMeanOfTheLastWeights()
    {
        var spec = Lasting(5, "average_epochs=3");

        var (averaged, stopped) = (_data.Run(spec), new Watcher(stopAfter: 4));
        new TrialRunner("cpu").Run(spec, _data.Dataset, null, stopped);

        var saved = SavedModel.Load(averaged.Model!);
        var last = Enumerable
            .Range(3, 3)
            .Select(epochs => SavedModel.Load(_data.Run(_data.Spec(_eegNet, epochs)).Model!).Arrays)
            .ToList();
        Assert.All(saved.Arrays.All, array =>
            Assert.All(saved.Arrays.Floats(array.Name).Index(), weight =>
                Assert.Equal(
                    last.Average(arrays => arrays.Floats(array.Name)[weight.Index]),
                    weight.Item,
                    1e-5
                )
            )
        );
        Assert.Equal(
            averaged.Result.Curve[^1].Validation,
            Scorer.Score(saved.Predict(_data.Signals(spec.Fold.Validation)), spec.Fold.Validation.Labels, 2)
        );
        Assert.Equal(averaged.Model, _data.Run(spec, stopped.Checkpoint).Model);
    }

    [Theory]
    [InlineData("schedule=cosine", false)]
    [InlineData("schedule=one-cycle", false)]
    [InlineData("average_epochs=2", false)]
    [InlineData("schedule=triangular", true)]
    [InlineData("optimizer=sgd momentum=0.5", true)]
    public void Run_ForLonger_StartsAsTheShorterRunDoesJustIfItSaysSo(string options, bool same)
    {
        var (shorter, longer) = (_data.Run(Lasting(2, options)), _data.Run(Lasting(4, options)));

        Assert.Equal(same, longer.Result.Curve.Contains(shorter.Result.Curve[^1]));
        Assert.Equal(
            same,
            Rhythms.Pipeline(_eegNet).Model.ShortRunStartsLongRun(Rhythms.Parse($"{_eegNet} {options}"))
        );
    }

    // The last two subjects' classes are the other way round, which only their calibration labels can tell.
    [Fact]
    public void Run_WithFineTuning_LearnsEachSubjectFromTheirOwnCalibrationAlone()
    {
        using var data = new Rhythms(subjects: 4);
        var spec = data.Spec($"{_eegNet} fine_tune=40 calibration=8", 5);
        spec.Fold.Validation = Calibrated(48, swapped: true);
        spec.Fold.Test = Calibrated(72, swapped: true);
        spec.Fold.Train = data.Part(0, 24);
        spec.Fold.Test.MergeFrom(Calibrated(24, swapped: false));

        var result = data.Run(spec).Result;

        Assert.Equal(1, result.Curve[^1].Validation.Accuracy);
        Assert.Equal(1, Scorer.Score([.. result.Test.Probabilities], spec.Fold.Test.Labels, 2).Accuracy);

        Part Calibrated(int first, bool swapped) =>
            new()
            {
                Segments = { Enumerable.Range(first + 8, 16) },
                Labels = { data.Part(first + (swapped ? 9 : 8), 16).Labels },
                Calibration = new Part
                {
                    Segments = { Enumerable.Range(first, 8) },
                    Labels = { data.Part(first + (swapped ? 1 : 0), 8).Labels },
                },
            };
    }

    private static IEnumerable<double> Oracle(string key) =>
        JsonElement
            .Parse(
                File.ReadAllText(
                    Path.Combine(Repository.Root, "tests", "Training.Tests", "Oracles", "modules.json")
                )
            )
            .GetProperty(key)
            .EnumerateArray()
            .Select(value => value.GetDouble());

    private TrialSpec Lasting(int epochs, string options)
    {
        var spec = _data.Spec($"{_eegNet} {options}", epochs);
        spec.Settings = Settings.FromJson(spec.Settings).With("epochs", epochs).ToJson();
        return spec;
    }

    private ExampleSet Examples(string text, Part part) =>
        InputPipeline.Fit(Rhythms.Pipeline(text), _data.Dataset, part).Training(_data.Dataset, part);
}
